name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions:
  contents: read

jobs:
  platforms:
    uses: ./.github/workflows/platforms.yml

  publish:
    name: Publish to npm
    needs: platforms
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      id-token: write # for provenance, and for trusted publishing
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24 # its npm is past 11.5.1, which trusted publishing needs
          registry-url: https://registry.npmjs.org
      - name: The tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - run: npm ci
      - name: Name the repository, which provenance requires
        run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      # As a trusted publisher, with no token. The first version is published by hand, before its tag.
      - name: Publish, unless npm has this version
        run: |
          npm view "cuckoo-collections@${GITHUB_REF_NAME#v}" version ||
            npm publish --provenance --access public
