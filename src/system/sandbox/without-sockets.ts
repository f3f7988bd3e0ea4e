// Two common tools talk to their own child processes over a Unix socket. The sandbox cannot tell such a socket from
// Docker's, so it blocks them all, and these start-up files move the two onto its loopback instead.
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Environment } from '../environment';

// The file at the socket's path holds the port.
const FOR_TSX = String.raw`const fs = require('fs');
const net = require('net');
const isOfTsx = (path) => typeof path === 'string' && /\/tsx-[^/]+\/\d+\.pipe$/.test(path);
const { listen } = net.Server.prototype;
net.Server.prototype.listen = function (...args) {
  if (!isOfTsx(args[0])) return listen.apply(this, args);
  this.once('listening', () => fs.writeFileSync(args[0], String(this.address().port)));
  return listen.call(this, 0, '127.0.0.1', ...args.slice(1));
};
const { createConnection } = net;
net.createConnection = (...args) =>
  isOfTsx(args[0]) && fs.existsSync(args[0])
    ? createConnection(Number(fs.readFileSync(args[0], 'utf8')), '127.0.0.1', ...args.slice(1))
    : createConnection(...args);
`;

// It waits for the imports, which are too slow to make at every start. Then it gives way to the real sitecustomize.
const FOR_MULTIPROCESSING = `import os, sys

def listen_on_loopback(module):
    init = module.BaseManager.__init__
    def on_loopback(self, address=None, *args, **kwargs):
        init(self, address or ("127.0.0.1", 0), *args, **kwargs)
    module.BaseManager.__init__ = on_loopback

def spawn_by_default(module):
    # The fork server, which is the default from 3.14, needs a Unix socket.
    if module._default_context._default_context.get_start_method() == "forkserver":
        module._default_context._default_context = module.SpawnContext()

CHANGES = {"multiprocessing.managers": listen_on_loopback, "multiprocessing.context": spawn_by_default}

class Finder:
    def find_spec(self, name, path=None, target=None):
        if name not in CHANGES:
            return None
        from importlib.machinery import PathFinder
        spec = PathFinder.find_spec(name, path)
        if spec:
            load = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (load(module), CHANGES[name](module))
        return spec

if sys.version_info[0] > 2:
    sys.meta_path.insert(0, Finder())
sys.path[:] = [each for each in sys.path if each != os.path.dirname(__file__)]
this = sys.modules.pop(__name__)
try:
    import sitecustomize
except ImportError:
    sys.modules[__name__] = this
`;

/** Writes the files in `dir`. Returns what makes a command with the variables `env` load them. */
export function withoutSockets(dir: string): (env: Environment) => Environment {
  mkdirSync(dir);
  writeFileSync(join(dir, 'tsx.cjs'), FOR_TSX);
  writeFileSync(join(dir, 'sitecustomize.py'), FOR_MULTIPROCESSING);
  return (env) => ({
    NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(join(dir, 'tsx.cjs'))}`.trim(),
    PYTHONPATH: [dir, env.PYTHONPATH].filter(Boolean).join(delimiter),
  });
}
