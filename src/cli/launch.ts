// Compiling takes a good part of the time of `status`, so the build saves V8's compiled code beside the bundle.
// Another version of Node refuses that cache and compiles as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';

const filename = `${__dirname}/main.js`;
const cacheFile = `${__dirname}/main.cache`;
const script = new Script(`(function (require) {${readFileSync(filename, 'utf8')}\n})`, {
  filename,
  cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined,
});
if (process.env.TOWPATH_WRITE_CODE_CACHE)
  process.once('exit', () => writeFileSync(cacheFile, script.createCachedData()));
script.runInThisContext()(require);
