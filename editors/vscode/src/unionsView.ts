import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";
import { counted, type Collection, type Form, type Key, type Objects, type Reference, type Type, type Union } from "./protocol";

/** Children are made when they are shown, since a type may contain itself. */
interface Entry {
  item: vscode.TreeItem;
  children?: () => Entry[] | Promise<Entry[]>;
}

/** A collection's types, by name. */
type Types = Map<string, Type>;

/** Asks for all collections, or for that of a document with its types. */
type Fetch = (uri: string | null) => Promise<Collection[]>;

const OPEN_COLLECTIONS = 3;
const TOOLTIP_VALUES = 8;

/** The "Tagged Unions" view, a map of the data: collections, their variants and keys, and their references. */
export class UnionsView implements vscode.TreeDataProvider<Entry> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly fetch: Fetch) {}

  refresh(): void {
    this.changed.fire();
  }

  getTreeItem(entry: Entry): vscode.TreeItem {
    return entry.item;
  }

  async getChildren(parent?: Entry): Promise<Entry[]> {
    if (parent) {
      return (await parent.children?.()) ?? [];
    }
    const collections = await this.fetch(null);
    return collections.map((collection, index) => {
      const children = async (): Promise<Entry[]> => {
        const [{ types = [], references = [] } = {}] = await this.fetch(collection.uri);
        return [...typeEntries(types), ...referenceEntries(references)];
      };
      return entry(collection.name, counted(collection.files, "file"), "files", { children, isOpen: index < OPEN_COLLECTIONS });
    });
  }
}

interface Details {
  children?: Entry["children"];
  isOpen?: boolean;
  tooltip?: string[];
  example?: Location | null | undefined;
}

function entry(label: string, description: string, icon: string, { children, isOpen, tooltip = [], example }: Details): Entry {
  const { None, Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
  const item = new vscode.TreeItem(label, !children ? None : isOpen ? Expanded : Collapsed);
  item.description = description;
  item.tooltip = [`${label}  ${description}`, ...tooltip].join("\n");
  item.iconPath = new vscode.ThemeIcon(icon);
  if (example) {
    const { start, end } = example.range;
    const selection = new vscode.Range(start.line, start.character, end.line, end.character);
    item.command = { command: "vscode.open", title: "Show an example", arguments: [vscode.Uri.parse(example.uri), { selection }] };
  }
  return children ? { item, children } : { item };
}

/** The unions by their size, and then the documents' own type. Other types lie under their keys. */
function typeEntries(all: Type[]): Entry[] {
  const types = new Map(all.map((type) => [type.name, type]));
  const unions = all.filter((type) => type.unions.length > 0).sort((a, b) => (b.count ?? 0) - (a.count ?? 0));
  const shown = new Set([...unions, ...all.slice(0, 1)]);
  return [...shown].map((type, index) => typeEntry(type, types, index === 0));
}

function referenceEntries(references: Reference[]): Entry[] {
  const children = (): Entry[] =>
    references.map(({ rule, path, count, resolved, example }) => entry(rule, `${resolved} of ${count}`, "link", { tooltip: [path], example }));
  return references.length > 0 ? [entry("References", `${references.length}`, "references", { children })] : [];
}

function typeEntry(type: Type, types: Types, isOpen = false): Entry {
  const [union] = type.unions;
  const description = [union && `by ${union.tag}`, size(type), `at ${type.paths[0] ?? "$"}`].filter(Boolean).join(", ");
  const details = { children: () => members(type, types), isOpen, tooltip: type.paths.slice(1), example: type.example };
  return entry(type.name, description, union ? "tag" : "symbol-object", details);
}

function size({ count }: Objects): string {
  return count === null ? "" : counted(count, "object");
}

/** The variants of the first tag, any further tags, and then what holds whatever the tags say. */
function members(objects: Objects, types: Types, isVariant = false): Entry[] {
  const unions = objects.unions.flatMap((union, index) => {
    const children = (): Entry[] => variantEntries(union, types);
    return index === 0 && !isVariant ? children() : [entry(`by ${union.tag}`, counted(union.variants.length, "variant"), "tag", { children })];
  });
  const keys = [...objects.keys].sort((a, b) => Number(b.required) - Number(a.required) || (b.count ?? 0) - (a.count ?? 0));
  return [...unions, ...keys.map((key) => keyEntry(key, objects, types)), ...objects.forms.map((form) => formEntry(form, objects))];
}

function variantEntries(union: Union, types: Types): Entry[] {
  return union.variants.map((variant) => {
    const hasMembers = variant.keys.length + variant.forms.length + variant.unions.length > 0;
    const details = { children: hasMembers ? () => members(variant, types, true) : undefined, example: variant.example };
    return entry(variant.value === null ? "no tag" : JSON.stringify(variant.value), size(variant), "symbol-enum-member", details);
  });
}

function keyEntry(key: Key, holder: Objects, types: Types): Entry {
  const inner = [...new Set(key.refers_to)].flatMap((name) => types.get(name) ?? []);
  const [only] = inner;
  const children = (): Entry[] => (only && inner.length === 1 ? members(only, types) : inner.map((type) => typeEntry(type, types)));
  const mixture = key.types.length > 1 ? key.types.map(({ type, count }) => ({ what: type, count })) : [];
  const values = key.values.slice(0, TOOLTIP_VALUES).map(({ value, count }) => ({ what: JSON.stringify(value), count }));
  const tooltip = [...mixture, ...values].map(({ what, count }) => (count === null ? what : `${what} (${count})`));
  const isOptional = !key.required && key.key !== null;
  const presence = isOptional && key.count !== null && holder.count !== null ? `, in ${key.count} of ${holder.count}` : "";
  // An example of the holder need not have an optional key.
  const example = only?.example ?? (key.required ? holder.example : null);
  const label = (key.key ?? "[key]") + (isOptional ? "?" : "");
  return entry(label, key.type + presence, "symbol-field", { children: only ? children : undefined, tooltip, example });
}

function formEntry(form: Form, holder: Objects): Entry {
  const tooltip = form.cases.map(({ name, count }) => (count === null ? name : `${name} (${count})`));
  return entry(form.rule, "", "symbol-structure", { tooltip, example: holder.example });
}
