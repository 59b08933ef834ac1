import * as vscode from "vscode";
import { counted, type Status } from "./protocol";

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("tagwise.status", vscode.StatusBarAlignment.Right);

  constructor() {
    this.item.name = "tagwise";
    this.item.show();
  }

  starting(): void {
    this.set("$(sync~spin) tagwise", "tagwise is reading the data files", "tagwise.showLog");
  }

  running(status: Status): void {
    const unions = counted(status.unions, "tagged union");
    const tooltip = `tagwise: ${unions} in ${counted(status.files, "file")} and ${counted(status.collections, "collection")}`;
    this.set(`$(tag) ${counted(status.unions, "union")}`, tooltip, "tagwise.unions.focus");
  }

  stopped(): void {
    this.set("$(warning) tagwise", "tagwise is not running. Click to start it.", "tagwise.restart");
  }

  dispose(): void {
    this.item.dispose();
  }

  private set(text: string, tooltip: string, command: string): void {
    Object.assign(this.item, { text, tooltip, command });
  }
}
