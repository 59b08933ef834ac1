import * as vscode from "vscode";
import { counted, type Case, type Collection, type Form, type Union, type Variant } from "./protocol";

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
  const unions = collection.unions.map((union) => unionEntry(union, collection.unions.length === 1));
  return { item, children: [...unions, ...collection.forms.map(formEntry)] };
}

function placedItem(label: string, paths: string[], icon: string, isOpen: boolean): vscode.TreeItem {
  const { Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
  const item = new vscode.TreeItem(label, isOpen ? Expanded : Collapsed);
  item.description = paths[0];
  item.tooltip = [label, ...paths].join("\n");
  item.iconPath = new vscode.ThemeIcon(icon);
  return item;
}

function unionEntry(union: Union, isOpen: boolean): Entry {
  const untagged = union.default ? [caseEntry("no tag", union.default)] : [];
  return { item: placedItem(union.label, union.paths, "tag", isOpen), children: [...union.variants.map(variantEntry), ...untagged] };
}

function formEntry(form: Form): Entry {
  return { item: placedItem(form.rule, form.paths, "symbol-structure", false), children: form.cases.map((one) => caseEntry(one.name, one)) };
}

function caseEntry(label: string, { count, implies }: Case): Entry {
  const item = new vscode.TreeItem(label);
  item.description = counted(count, "object");
  item.tooltip = implies.join("\n") || "Implies nothing of its own";
  item.iconPath = new vscode.ThemeIcon("symbol-enum-member");
  return { item, children: [] };
}

function variantEntry(variant: Variant): Entry {
  const { item } = caseEntry(JSON.stringify(variant.value), variant);
  if (variant.example) {
    const { start, end } = variant.example.range;
    const selection = new vscode.Range(start.line, start.character, end.line, end.character);
    item.command = { command: "vscode.open", title: "Show an example", arguments: [vscode.Uri.parse(variant.example.uri), { selection }] };
  }
  return { item, children: [] };
}
