# A GitHub Actions workflow that proves a release on an emulated chip. Copy it to .github/workflows/.
# It expects spiprog among the project's devDependencies, job.yaml, and a build that makes boot.bin and app.bin.
name: flash
on: [push, pull_request]

jobs:
  flash:
    runs-on: ubuntu-latest
    env:
      SPIPROG_PROGRAMMER: emulator:chip=W25Q32JV,image=chip.bin
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci
      - run: make boot.bin app.bin

      - name: The production job runs
        run: npx spiprog run job.yaml

      - name: The chip holds the release
        run: npx spiprog verify boot.bin app.bin@256K

      - name: The boot loader cannot be erased
        run: |
          status=0
          npx spiprog erase --offset 0 --length 4K || status=$?
          test "$status" -eq 6

      - name: A write survives a power cut
        run: |
          status=0
          npx spiprog -p "$SPIPROG_PROGRAMMER,unplug=2" write boot.bin@0x40100 || status=$?
          test "$status" -eq 4
          npx spiprog write boot.bin@0x40100
          npx spiprog verify boot.bin@0x40100
