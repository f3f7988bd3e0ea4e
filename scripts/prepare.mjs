// npm runs this once the packages are in place: before it packs, and when it installs from git.
import { bundle } from './lib/bundle.mjs';

await bundle();
