#!/bin/sh
# Runs a compiler, and keeps what it says in OBJECT.warnings. So one build serves users, whom a newer compiler's
# warning should not stop, and `./dev test`, which fails on any.
for word; do
  [ "$before" = -o ] && notes=$word.warnings
  before=$word
done
"$@" 2>"$notes"
status=$?
cat "$notes" >&2
exit $status
