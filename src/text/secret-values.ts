// Tells a secret from a setting, by the variable's name and by its value. Hiding a setting would garble the source that
// the model reads, and keep ordinary code from being committed.

// What a variable holds is said by the last word of its name, less any that only tell one copy from another.
const QUALIFIERS = /(?:_(?:\d+|V\d+|BASE|BASE64|B64|HEX|VALUE|OLD|NEW|DEV|PROD|PRODUCTION|STAGING|TEST|LIVE|LOCAL))+$/;
const PASSWORD_NAME =
  /(?:PASSW(?:OR)?D|(?<!BY|COM)PASS|PASSPHRASE|SECRETS?(?:_KEY)?|(?:^|_)(?:PWD|PW|PIN|SALT|PEPPER|CREDENTIALS?|MNEMONIC|SEED_PHRASE))$/;
const KEY_NAME = /(?:TOKEN|(?:^|_)(?:(?:API|APP|ACCESS|PRIVATE)?KEYS?|AUTH|AUTHORIZATION|DSN|PAT|COOKIE))$/;
const MENTIONS_SECRET = /KEY|SECRET|TOKEN|PASS|CREDENTIAL|PRIVATE/;
/** Such as `access_token`: where a secret is kept, and not the secret. */
const NAMES_A_SECRET = /^[a-z_.:-]*(?:token|key|auth|session|jwt|cookie|basic|oauth)$/i;
/** Such as `test-secret`, which tests and examples repeat. */
const MADE_UP =
  /^(?:test|dev|local|dummy|fake|mock|example|sample|my|super)(?:[-_]?(?:jwt|api|app|session|secret|key|token|pass|password|only|value))+$/i;
const GUARDS_ACCESS = /API|ACCESS|AUTH|PRIVATE|SIGN|ENCRYPT|MASTER|LICEN[CS]E|SERVICE|TOKEN/;
const ABOUT_A_SECRET =
  /_(?:URL|URI|PATH|FILE|DIR|HOST|PORT|DOMAIN|TTL|EXPIRY|EXPIRES|EXPIRATION|IN|LENGTH|SIZE|NAME|HEADER|ALGORITHM|TYPE|PREFIX|ENABLED|ID|REGION|ISSUER|AUDIENCE|LIMIT|MODE|METHOD|PROVIDER|ROUNDS|SECONDS|MINUTES|MS|VERSION|ENDPOINT|USER|USERNAME|EMAIL|SCOPES?|POLICY|ARN)$/;
const MEANT_TO_BE_SEEN = /PUBLIC|PUBLISHABLE|(?:^|_)ANON(?:_|$)|SITE_?KEY/;
const DEFAULT_VALUE =
  /^(?:pass(?:word)?\d*|secret\d*|change[-_]?(?:me|it|this)\S*|postgres|mysql|mariadb|mongo(?:db)?|redis|rabbitmq|minio(?:admin)?|admin|root|guest|user|test(?:ing)?|dev(?:elopment)?|local(?:host)?|default|example|sample|dummy|placeholder|none|null|true|false|enabled|disabled|required|optional|bearer|ollama|x+|\*+|your[-_ ].*|<.*>)$/i;
const VARIABLE = /^\$(?:\{.*\}|[A-Z_\d]+)$/;
const KNOWN_TOKEN =
  /^(?:[sr]k[-_]|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|AKIA|AIza|whsec_|npm_|pypi-|hf_|SG\.|eyJ)[\w./+=-]{12,}$|-----BEGIN [A-Z ]*PRIVATE KEY/;
const ADDRESS = /^[a-z][\w+.:-]*:\/\//i;
const FILE_PATH = /^(?:\.{1,2}|~|[A-Z]:)[\\/]|^\/[a-z][\w.-]*\/[\w./-]*$|\.(?:json|pem|key|crt|p12)$/;
const SHORTEST_PASSWORD = 6;

/** The parts of a variable's value that must be hidden: all of it, a password inside it, or nothing. */
export function secretsIn(variable: string, value: string): string[] {
  const name = variable
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/\W/g, '_')
    .toUpperCase()
    .replace(QUALIFIERS, '');
  const inside = credentialsIn(value);
  if (inside.length > 0 || ADDRESS.test(value)) return inside;
  if (isStandIn(value) || FILE_PATH.test(value)) return [];
  const isPassword = PASSWORD_NAME.test(name);
  if (MEANT_TO_BE_SEEN.test(name) && !isPassword) return [];
  if (KNOWN_TOKEN.test(value)) return [value];
  if (ABOUT_A_SECRET.test(name)) return [];
  if (isPassword) return [value];
  if (!KEY_NAME.test(name)) {
    const isRandom = looksRandom(value, MENTIONS_SECRET.test(name) ? 12 : 32);
    return isRandom && !/SHA|HASH|COMMIT|ADDRESS|UUID/.test(name) ? [value] : [];
  }
  // A count, or a plain name such as that of SORT_KEY=created_at.
  const isOrdinary =
    /^\d{1,9}[a-z]{0,2}$/.test(value) ||
    (NAMES_A_SECRET.test(value) && value.length < 24) ||
    (/^[a-z_:.-]+$/i.test(value) && !looksRandom(value, 16) && !GUARDS_ACCESS.test(name));
  return isOrdinary ? [] : [value];
}

/** A hash or a UUID, in a variable whose name says nothing of secrets. */
export function isBareId(variable: string, value: string): boolean {
  const name = variable.toUpperCase();
  return /^[\da-f-]+$/i.test(value) && ![MENTIONS_SECRET, PASSWORD_NAME, KEY_NAME].some((each) => each.test(name));
}

/** Those in an address or a connection string. */
function credentialsIn(value: string): string[] {
  const [, user = '', password] = /(?::\/\/|^(?=\S*@(?:tcp|unix)\())([^/\s:@]*)(?::(\S*))?@[^@\s]*$/.exec(value) ?? [];
  const named = [...value.matchAll(/(?:^|[?&; ])[\w-]*(?:password|pwd|secret|token|key|sig)=([^&;\s]+)/gi)].map(
    ([, given = '']) => given,
  );
  const inPath = ADDRESS.test(value)
    ? value
        .split('/')
        .slice(3)
        .filter((part) => looksRandom(part, 20))
    : [];
  const found = [...(password ? [password] : looksRandom(user, 16) ? [user] : []), ...named, ...inPath];
  // A short password would match ordinary text, so the whole value stands for it.
  return found
    .filter((secret) => !isStandIn(secret) && (secret !== user || !password))
    .map((secret) => (secret.length < SHORTEST_PASSWORD ? value : secret));
}

function isStandIn(value: string): boolean {
  return [DEFAULT_VALUE, MADE_UP, VARIABLE].some((pattern) => pattern.test(value));
}

function looksRandom(value: string, length: number): boolean {
  const changes = value.match(/[a-z](?=[A-Z\d])|[A-Z](?=\d)|\d(?=[a-zA-Z])/g)?.length ?? 0;
  return value.length >= length && /^[\w+/=-]+$/.test(value) && changes >= value.length / 5;
}

/** The secrets among an env file's variables. A password that is also the database's or the project's name is none. */
export function secretsAmong(variables: readonly [name: string, value: string][], projectName: string): string[] {
  const names = variables.flatMap(([name, value]) => (/(?:NAME|USER|DB|DATABASE)$/i.test(name) ? value : []));
  return variables
    .flatMap(([name, value]) => secretsIn(name, value))
    .filter((secret) => !/^[a-z_-]+$/.test(secret) || ![projectName, ...names].includes(secret));
}
