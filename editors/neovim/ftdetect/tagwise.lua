vim.filetype.add({
  extension = { geojson = "json", topojson = "json", jsonl = "jsonl", ndjson = "jsonl" },
})
