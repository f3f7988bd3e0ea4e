// The editor's commands that are not workflows. `npm run generate` writes them into package.json.
import { inViewMenu, type MenuItem } from '../../workflows/editor-command';

interface Declaration {
  title: string;
  icon?: string;
  /** `when` clauses for running the command and for listing it in the palette. Both default to "always". */
  enablement?: string;
  when?: string;
  menus?: MenuItem[];
}

const IN_TRUSTED_FOLDER = 'isWorkspaceTrusted && workspaceFolderCount > 0';
const OUR_COMMENT = 'commentController == towpath';

/** A command that is only a button of a comment on a plan. */
function onComment(title: string, menu: string, group: string, icon?: string): Declaration {
  return { title, icon, when: 'false', menus: [{ menu: `comments/${menu}`, when: OUR_COMMENT, group }] };
}

export const OWN_COMMANDS = {
  'towpath.next': {
    title: 'Continue…',
    icon: 'debug-continue',
    when: 'towpath.hasProject',
    menus: [inViewMenu('navigation@1', 'towpath.hasProject && !towpath.running')],
  },
  'towpath.takeNextAction': { title: 'Take the Next Action', icon: 'play', when: 'false' },
  'towpath.showStatus': {
    title: 'Show Status Dashboard',
    icon: 'dashboard',
    when: 'towpath.canShowStatus',
    menus: [inViewMenu('navigation@2', 'towpath.canShowStatus')],
  },
  'towpath.ask': { title: 'Ask…', icon: 'comment-discussion', when: IN_TRUSTED_FOLDER },
  'towpath.history': { title: 'History…', when: IN_TRUSTED_FOLDER, menus: [inViewMenu('9_other@0', false)] },
  'towpath.saveAccount': { title: "Save a Run's Account…", when: 'false' },
  'towpath.takeOffer': { title: 'Start the Work That Was Offered', when: 'false' },
  'towpath.steer': { title: 'Steer…', enablement: 'towpath.running' },
  'towpath.showRun': { title: 'Show Run', icon: 'output', when: IN_TRUSTED_FOLDER },
  'towpath.openRunTab': { title: 'Open the Run in a Tab', when: IN_TRUSTED_FOLDER },
  'towpath.followBuilder': { title: 'Follow the Builder', when: IN_TRUSTED_FOLDER },
  'towpath.showTerminal': { title: 'Show Command Output', icon: 'terminal', when: IN_TRUSTED_FOLDER },
  'towpath.stop': {
    title: 'Stop',
    icon: 'debug-stop',
    enablement: 'towpath.running',
    menus: [inViewMenu('navigation@1', 'towpath.running')],
  },
  'towpath.refresh': {
    title: 'Refresh',
    icon: 'refresh',
    when: 'towpath.canShowStatus',
    menus: [inViewMenu('9_other@1', false)],
  },
  'towpath.setApiKey': { title: 'Set API Key', menus: [inViewMenu('9_other@2', false)] },
  'towpath.forgetApprovals': { title: 'Forget Approved Commands', when: 'isWorkspaceTrusted && towpath.hasProject' },
  'towpath.restoreCopy': {
    title: 'Restore a Copy…',
    when: 'isWorkspaceTrusted && towpath.hasProject',
    enablement: '!towpath.running',
    menus: [inViewMenu('2_git@9')],
  },
  'towpath.addComment': {
    ...onComment('Add Comment', 'commentThread/context', 'inline'),
    enablement: '!commentIsEmpty',
  },
  'towpath.editComment': onComment('Edit Comment', 'comment/title', 'inline@1', 'edit'),
  'towpath.deleteComment': onComment('Delete Comment', 'comment/title', 'inline@2', 'trash'),
  'towpath.saveComment': onComment('Save', 'comment/context', 'inline@1'),
  'towpath.cancelComment': onComment('Cancel', 'comment/context', 'inline@2'),
  'towpath.sendComments': {
    title: 'Send Comments to the Planner',
    icon: 'send',
    when: 'towpath.hasComments',
    menus: [
      { menu: 'comments/commentThread/title', when: `${OUR_COMMENT} && !commentThreadIsEmpty`, group: 'navigation' },
    ],
  },
  'towpath.listTodos': { title: 'List Todos', when: 'towpath.hasTodos' },
  'towpath.chooseModel': { title: 'Choose Model…', menus: [inViewMenu('9_other@3', false)] },
  'towpath.openSample': { title: 'Open the Sample Project' },
} satisfies Record<string, Declaration>;

export type OwnCommand = keyof typeof OWN_COMMANDS;
