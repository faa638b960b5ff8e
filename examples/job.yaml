# One unit's recipe. Put boot.bin and app.bin beside this file, then:
#   spiprog -p emulator:chip=W25Q32JV,image=chip.bin run job.yaml --log line.csv
version: 1
chip: W25Q32JV
unprotect: true # so that a reworked unit can be run again

images:
  - file: boot.bin
  - file: app.bin
    offset: 256K

data:
  - name: serial # SN-001000, SN-001001, ...
    counter: { first: 1000, last: 999999 }
    prefix: SN-
    digits: 6
    offset: 0x3ff000
    length: 16
  - name: mac
    mac: { first: '02:00:00:00:00:00', last: '02:00:00:00:ff:ff' }
    offset: 0x3ff010
  - name: serial # the same number again, in a security register
    otp: 1
    as: uint-le
    length: 4

registers:
  QE: 1

protect:
  offset: 0
  length: 256K
