const vscode = require('vscode');

exports.activate = (context) => {
  context.subscriptions.push(
    require('./model').register(),
    vscode.commands.registerCommand('companion.useApi', () => require('./api-user').useApi()),
  );
};
