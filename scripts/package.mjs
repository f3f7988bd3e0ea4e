import { pack, vsixPath } from './lib/bundle.mjs';
import { installPackages } from './lib/dependencies.mjs';

installPackages();
await pack();
console.log(vsixPath);
