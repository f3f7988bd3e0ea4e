// A run that dies during a command leaves the checkpoint that it took before it. The next run compares.

import { Checkout, type Version } from '../../checkout/checkout';
import { CheckpointStore, type RunningCommand } from '../../checkout/checkpoint-store';
import type { Repository } from '../../git/repository';
import { howToRestore } from '../../git/saved-copies';
import { listed } from '../../text/words';
import { decision } from '../ui/choices';
import { changesOnDisk, type DiffContext } from './file-diffs';

/** Saves the files that such a command may have destroyed, and offers them back. */
export async function recoverInterruptedCommands(context: DiffContext, repository: Repository): Promise<void> {
  for (const store of CheckpointStore.abandoned(repository)) {
    const { interrupted } = store;
    // Another project of this repository takes up its own.
    if (interrupted.some(({ prefix }) => prefix !== repository.prefix)) continue;
    for (const command of interrupted) await recover(context, new Checkout(repository, {}, store), command);
    store.close();
  }
}

async function recover(context: DiffContext, checkout: Checkout, command: RunningCommand): Promise<void> {
  const [{ ui }, { name, users, ignored }] = [context, command];
  const changedAmong = (versions: RunningCommand['users']): Version[] =>
    versions.filter(([path, state]) => state.isRestorable && checkout.stateOf(path, state).hash !== state.hash);
  const namesOf = (versions: readonly Version[]): string[] => versions.map(([path]) => path);
  const [own, hidden] = [changedAmong(users), changedAmong(ignored)];
  const when = `before ${name} ran`;
  const copies = [checkout.keep('yours', when, own), checkout.keep('ignored', when, hidden)].flatMap(
    (copy) => copy ?? [],
  );
  if (copies.length === 0) return;
  await ui.perform('interrupted', 'Look at what an interrupted command changed', async () => {
    const text = `The last run ended while ${name} ran, and these have changed since it began: ${listed(namesOf([...own, ...hidden]), 20)}.`;
    ui.noticeHere([text, ...copies.map((copy) => howToRestore('What was there before is', copy))].join(' '), {
      lasts: true,
    });
    if (own.length === 0) return;
    const why = `The last run ended while ${name} ran. That command, or you, changed these files since.`;
    const labels = { no: 'Put mine back', mine: 'Leave them as they are' };
    const content = [why, namesOf(own), ...(await changesOnDisk(context, checkout, namesOf(own), { earlier: own }))];
    const answer = await ui.askIfPossible(decision('Put back your uncommitted work?', content, labels));
    // With nobody to ask, only what is gone comes back, as that overwrites nothing.
    const back = own.filter(([path]) => (answer ? answer.action === 'no' : !checkout.repository.hasFile(path)));
    await checkout.restore(back);
    if (back.length > 0) ui.noticeHere(`Put back: ${listed(namesOf(back), 20)}.`);
  });
}
