import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { loadProjectSecrets } from '../../src/engine/workspace/env-files';
import { Secrets } from '../../src/system/secrets';
import { restoreSecrets } from '../../src/text/placeholders';
import { secretsIn } from '../../src/text/secret-values';
import { folder } from '../support/folder';

const entryOf = (line) => /^(\w+)=(.*)/s.exec(line).slice(1);

test.for([
  ['DB_PASSWORD=purple-otter-lamp-river'],
  ['PGPASSWORD=sunflower'],
  ['jwtSecret=a long phrase'],
  ['DB_PASSWORD=$uperS3cret99'],
  ['SMTPPASS=sunflower'],
  ['SECRET_KEY_BASE=sunflower'],
  ['STRIPE_KEY_FOR_TAX=x9Kq2LmP7vR4'],
  ['MNEMONIC=otter lamp river stone'],
  ['DATABASE_URL=app:hunter22@tcp(db:3306)/shop', 'hunter22'],
  ['RPC_URL=https://rpc.example/v2/x9Kq2LmP7vR4tY8wZ1cB5nJ3', 'x9Kq2LmP7vR4tY8wZ1cB5nJ3'],
  ['ADMIN_PIN=48151623'],
  ['API_KEY=plain-words-only'],
  ['MAILER=sk_live_4eC39HqLyjWDarjt'],
  ['ANYTHING=Zm9vYmFy0X9kQ2hlY2s1Tm90QVNlY3JldDEyMw'],
  ['DATABASE_URL=postgres://app:s3cr3t@pw@db/shop', 's3cr3t@pw'],
  ['REDIS_URL=redis://:hunter22@localhost:6379', 'hunter22'],
  ['DB=Server=db;User Id=sa;Password=Tr0ub4dor', 'Tr0ub4dor'],
  ['MAPS_URL=https://maps.example/v1?key=abc123def456&z=2', 'abc123def456'],
  ['SLACK_WEBHOOK=https://hooks.example/services/T01/x9Kq2LmP7vR4tY8wZ1cB5nJ3', 'x9Kq2LmP7vR4tY8wZ1cB5nJ3'],
])('%s holds a secret', ([line, part]) => {
  const [name, value] = entryOf(line);
  expect(secretsIn(name, value)).toEqual([part ?? value]);
});

test.for([
  'KEYCLOAK_URL=http://localhost:8080',
  'KEYCLOAK_REALM=my-shop-realm',
  'MAX_TOKENS=100000',
  'MAX_TOKENS=10000000',
  'TOKEN_EXPIRES_IN=3600000',
  'ACCESS_TOKEN_TTL=15minutes',
  'AUTH_DRIVER=session',
  'AUTH_REDIRECT=/dashboard',
  'AUTH_COOKIE_SAMESITE=strict',
  'TOKEN_STORAGE=cookie',
  'VITE_TOKEN_KEY=access_token',
  'PASSWORD_HASHER=bcrypt',
  'JWT_SECRET=test-secret',
  'DB_PASSWORD=$POSTGRES_PASSWORD',
  'SORT_KEY=created_at',
  'PASSWORD_RESET_PATH=/account/reset',
  'PRIVATE_KEY=./keys/dev.pem',
  'PASSENGER_LIMIT=1000000',
  'KEYBOARD_LAYOUT=en-US-intl',
  'AUTH_PROVIDER=GitHubOAuth2',
  'DB_PASSWORD=postgres',
  'SECRET=changeme123',
  'DATABASE_URL=postgres://postgres:postgres@localhost/shop',
  'NEXT_PUBLIC_STRIPE_KEY=pk_test_4eC39HqLyjWDarjt',
  'MODEL=claude-sonnet-5-5-20261021-extended',
])('%s is a setting', (line) => expect(secretsIn(...entryOf(line))).toEqual([]));

const LINE = 'DB_PASSWORD=purple-otter';
test.for([
  ['.env', `\uFEFF${LINE}\r\nA=1\r\n`],
  ['.env', Buffer.from(`\uFEFF${LINE}\r\n`, 'utf16le')],
  ['.env', Buffer.from(`# caf\xE9\r${LINE}\r`, 'latin1')],
  ['.env', Buffer.from(`${LINE}\r\n`, 'utf16le')],
  ['.env', Buffer.from(`${LINE}\r\n`, 'utf16le').swap16()],
  ['.env.local', 'export DB_PASSWORD = "purple-otter" # the dev database'],
  ['.env', `A="open\n${LINE}\nB="x"`],
  ['.env', `# ${LINE}\nDB_PASSWORD=another-one`],
  ['deploy/prod.env', 'DB_PASSWORD: purple-otter'],
  ['.devcontainer/.env', LINE],
  ['.envrc', `use node\nexport ${LINE}`],
])('a secret is found in %s, however it was saved: %#', ([path, content]) => {
  const secrets = new Secrets(undefined);
  loadProjectSecrets(folder({ [path]: content }).root, secrets);
  expect(secrets.redact('it is purple-otter.')).toBe('it is [redacted].');
});

test.for([
  ['the project', { '.gitattributes': '.env encoding=cp1251' }, undefined],
  ['the editor', {}, { formatOf: () => ({ encoding: 'windows1251' }) }],
])(
  'a secret in an encoding that %s declares is hidden as a tool reads it, and as a command prints it',
  ([, files, editor]) => {
    const bytes = iconv.encode('otter-Привет-42', 'cp1251');
    const secrets = new Secrets(undefined);
    const project = folder({ ...files, '.env': Buffer.concat([Buffer.from('DB_PASSWORD='), bytes]) });
    loadProjectSecrets(project.root, secrets, editor);
    expect(secrets.redact(`otter-Привет-42 ${bytes}`)).toBe('[redacted] [redacted]');
  },
);

test("a project in a subfolder knows the repository's secrets, and a password that is the database's name is none", () => {
  const secrets = new Secrets(undefined);
  const top = folder({ '.git/HEAD': '', '.env': LINE, 'web/.env': 'DB_NAME=bookshop\nDB_PASS=bookshop' });
  loadProjectSecrets(top.path('web'), secrets);
  expect(secrets.redact('purple-otter bookshop')).toBe('[redacted] bookshop');
});

test('two secrets under the same key are never swapped', () => {
  const secrets = ['second-secret', 'first-secret'];
  const service = (name, value = '[redacted]') => `${name}:\n  environment:\n    PASSWORD: ${value}\n`;
  const original = service('a', secrets[0]) + service('b', secrets[1]);
  expect(restoreSecrets(original, service('b') + service('a'), secrets).text).toBe(
    service('b', secrets[1]) + service('a', secrets[0]),
  );
  expect(restoreSecrets(original, service('c') + service('d'), secrets).unplaced).toBe(2);
});

test('a file that the model writes back, with lines added, keeps each secret in its place', () => {
  const secrets = ['second-secret', 'first-secret'];
  const line = fc.constantFrom(
    'db:',
    'cache:',
    '  port: 1',
    '',
    ...secrets.map((each) => `  password: ${each}`),
    `url: a:${secrets[0]}@b/${secrets[1]}`,
    'mask: [redacted]',
  );
  fc.assert(
    fc.property(fc.array(line), fc.nat(), (lines, place) => {
      const wanted = lines.toSpliced(place % (lines.length + 1), 0, '  added: yes').join('\n');
      const written = secrets.reduce((text, secret) => text.replaceAll(secret, '[redacted]'), wanted);
      const { text, unplaced } = restoreSecrets(lines.join('\n'), written, secrets);
      if (unplaced === 0) expect(text).toBe(wanted);
      else expect(lines.filter((each) => each.includes('password')).length).toBeGreaterThan(1);
    }),
    { numRuns: 2000 },
  );
});
