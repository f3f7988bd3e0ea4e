# One .vsix is built, tested on each system, published as a pre-release, and promoted on approval.
# The `release` environment needs required reviewers, the secret OVSX_PAT, and the variables AZURE_CLIENT_ID and
# AZURE_TENANT_ID. They name a Microsoft Entra identity that trusts this environment and is a member of the publisher.
name: Release

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 20, cache: npm }
      - name: The tag names the package's version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - run: npm ci
      - name: Install and allow the sandbox
        run: |
          sudo apt-get update
          sudo apt-get install -y bubblewrap socat ripgrep
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: npm run lint && npm run typecheck && npm test && npm run test:release
      # The file that `test:release` packed and tested.
      - uses: actions/upload-artifact@v7
        with: { name: vsix, path: towpath.vsix, if-no-files-found: error }

  desktop:
    needs: package
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 22, cache: npm }
      - uses: actions/download-artifact@v8
        with: { name: vsix }
      - run: npm ci
      - run: mkdir -p .vscode-test && unzip -q towpath.vsix -d .vscode-test/vsix
      - run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} npm run test:desktop -- .vscode-test/vsix/extension

  pre-release:
    if: github.ref_type == 'tag'
    needs: desktop
    runs-on: ubuntu-latest
    permissions: { contents: write }
    env: { GH_TOKEN: "${{ github.token }}", GH_REPO: "${{ github.repository }}" }
    steps:
      - uses: actions/download-artifact@v8
        with: { name: vsix }
      - run: gh release create "$GITHUB_REF_NAME" towpath.vsix --prerelease --generate-notes

  release:
    needs: pre-release
    runs-on: ubuntu-latest
    environment: release
    permissions: { contents: write, id-token: write }
    env: { GH_TOKEN: "${{ github.token }}", GH_REPO: "${{ github.repository }}" }
    steps:
      - uses: actions/download-artifact@v8
        with: { name: vsix }
      - uses: actions/setup-node@v6
        with: { node-version: 22 }
      # Azure DevOps has retired the global access tokens that the Marketplace took.
      - uses: azure/login@v3
        with:
          client-id: ${{ vars.AZURE_CLIENT_ID }}
          tenant-id: ${{ vars.AZURE_TENANT_ID }}
          allow-no-subscriptions: true
      - run: npx --yes @vscode/vsce@3.9.2 publish --azure-credential --packagePath towpath.vsix --skip-duplicate
      # Cursor, Windsurf and VSCodium install from Open VSX.
      - run: npx --yes ovsx@1.4.0 publish towpath.vsix --skip-duplicate
        env: { OVSX_PAT: "${{ secrets.OVSX_PAT }}" }
      - run: gh release edit "$GITHUB_REF_NAME" --prerelease=false --latest
