// A sparse checkout leaves tracked files off the disk. To a model they seem not to exist, and a new file would replace one.
import type { Checkout } from '../../checkout/checkout';
import { coversPath } from '../../planning/plan/plan';
import { dirName } from '../../planning/source';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import type { TaskText } from './assignment';

/** Says why, if any of the files is left out. */
export async function whyNotCheckedOut(
  checkout: Checkout,
  isWanted: (path: string) => boolean,
): Promise<string | undefined> {
  const paths = (await checkout.outsideSparseCheckout()).filter(isWanted);
  const folder = dirName(checkout.repository.toGit(paths[0] ?? ''));
  return paths.length > 0
    ? `Git has ${listed(paths)}, but the sparse checkout leaves it off the disk. \`git sparse-checkout add ${folder || `/${paths[0]}`}\` brings it in.`
    : undefined;
}

export async function assertFilesAreCheckedOut({ item }: TaskText, checkout: Checkout): Promise<void> {
  const why = await whyNotCheckedOut(checkout, (path) => item.files.some((entry) => coversPath(entry, path)));
  if (why) throw new RunError('bad-input', `"${item.name}" cannot be built here. ${why}`);
}
