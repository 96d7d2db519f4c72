const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

// Of a longer file, the server colours only the start when it is asked for the whole.
const LARGE = 500_000;

let client;

// Cancelled, VS Code goes on asking for just the lines on screen.
function provideDocumentSemanticTokens(document, token, next) {
  if (document.offsetAt(new vscode.Position(document.lineCount, 0)) > LARGE) {
    throw new vscode.CancellationError();
  }
  return next(document, token);
}

async function start() {
  const command = vscode.workspace.getConfiguration("bilevelgram").get("path") || "bilevelgram";
  client = new LanguageClient(
    "bilevelgram",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "bilevelgram" }],
      middleware: { provideDocumentSemanticTokens },
    },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". Install bilevelgram with its lsp extra, or set bilevelgram.path.`,
    );
  }
}

async function stop() {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}

async function restart() {
  await stop();
  await start();
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.commands.registerCommand("bilevelgram.restart", restart),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("bilevelgram.path") && restart(),
    ),
  );
  return start();
};

exports.deactivate = stop;
