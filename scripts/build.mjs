import { bundle } from './lib/bundle.mjs';
import { installPackages } from './lib/dependencies.mjs';

installPackages();
await bundle();
