import * as vscode from "vscode";
import { counted, type Collection, type Union, type Variant } from "./protocol";

interface Entry {
  item: vscode.TreeItem;
  children: Entry[];
}

/** The "Tagged Unions" view: collections, their unions, and the variants of each. */
export class UnionsView implements vscode.TreeDataProvider<Entry> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly fetch: () => Promise<Collection[]>) {}

  refresh(): void {
    this.changed.fire();
  }

  getTreeItem(entry: Entry): vscode.TreeItem {
    return entry.item;
  }

  async getChildren(entry?: Entry): Promise<Entry[]> {
    return entry ? entry.children : (await this.fetch()).map(collectionEntry);
  }
}

function collectionEntry(collection: Collection): Entry {
  const item = new vscode.TreeItem(collection.name, vscode.TreeItemCollapsibleState.Expanded);
  item.description = counted(collection.files, "file");
  item.iconPath = new vscode.ThemeIcon("files");
  return { item, children: collection.unions.map((union) => unionEntry(union, collection.unions.length === 1)) };
}

function unionEntry(union: Union, isOpen: boolean): Entry {
  const { Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
  const item = new vscode.TreeItem(union.tag, isOpen ? Expanded : Collapsed);
  item.description = union.paths[0];
  item.tooltip = union.paths.join("\n");
  item.iconPath = new vscode.ThemeIcon("tag");
  return { item, children: union.variants.map(variantEntry) };
}

function variantEntry(variant: Variant): Entry {
  const item = new vscode.TreeItem(JSON.stringify(variant.value));
  item.description = counted(variant.count, "object");
  item.tooltip = variant.implies.join("\n") || "Implies nothing of its own";
  item.iconPath = new vscode.ThemeIcon("symbol-enum-member");
  if (variant.example) {
    const { start, end } = variant.example.range;
    const selection = new vscode.Range(start.line, start.character, end.line, end.character);
    item.command = { command: "vscode.open", title: "Show an example", arguments: [vscode.Uri.parse(variant.example.uri), { selection }] };
  }
  return { item, children: [] };
}
