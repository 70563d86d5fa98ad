// Starts `fairmend lsp` for the scenarios in a window, and again when its path is changed.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("fairmend").get("path");
  const options = { documentSelector: [{ language: "mend" }] };
  client = new LanguageClient("fairmend", "fairmend", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Could not start "${command} lsp". Install fairmend with its extra lsp, or set fairmend.path.`,
    );
  }
}

async function stop() {
  if (client?.isRunning()) {
    await client.stop();
  }
}

function activate(context) {
  const setting = vscode.workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration("fairmend.path")) {
      await stop();
      await start();
    }
  });
  context.subscriptions.push(setting);
  return start();
}

module.exports = { activate, deactivate: stop };
