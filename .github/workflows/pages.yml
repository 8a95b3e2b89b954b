# Publishes the book. In the repository's settings, set Pages > Source to "GitHub Actions".
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write # for the branch of notebooks
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make pdf # the site and its PDF, printed with the runner's Chrome
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - name: Publish the plain notebooks where Colab can open them
        env:
          GIT_INDEX_FILE: ${{ runner.temp }}/notebooks-index
        run: |
          git --work-tree=_build/html/notebooks add --all
          tree=$(git write-tree)
          commit=$(git -c user.name=github-actions -c user.email= commit-tree "$tree" -m "Built notebooks")
          git push --force origin "$commit:refs/heads/notebooks"

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.publish.outputs.page_url }}
    steps:
      - id: publish
        uses: actions/deploy-pages@v5
