import { HeadMoved } from '../../git/commit';
import { listed } from '../../text/words';
import { guarded } from '../ownership/guard';
import type { Workspace } from '../workspace/workspace';

/**
 * A turn of an agent whose own tools may write, in a job that changes no code. Changed files are named and left alone,
 * because the user may be the one who changed them.
 */
export async function watchingAgent<T>(workspace: Workspace, turn: () => Promise<T>): Promise<T> {
  const checkout = await workspace.checkouts.at(workspace.git);
  const position = async (): Promise<string> => JSON.stringify(await checkout?.repository.position());
  const before = await position();
  const { result, changed } = await guarded(workspace, checkout, { kind: 'background', name: 'the agent' }, {}, turn);
  if ((await position()) !== before) throw new HeadMoved();
  if (changed.length > 0)
    workspace.ui.noticeHere(
      `These files changed while the agent worked, though this job is not to change any. If you did not change them, look at them: ${listed(changed, 20)}.`,
    );
  return result;
}
