const MANIFEST =
  /(?:^|\/)(?:package(?:-lock)?\.json|[\w-]+\.lock|pnpm-lock\.yaml|pyproject\.toml|requirements[\w-]*\.txt|Gemfile|go\.(?:mod|sum)|Cargo\.toml|composer\.json)$/;

/** Whether installing a package changes this file. */
export function isManifest(path: string): boolean {
  return MANIFEST.test(path);
}
