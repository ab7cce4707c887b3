#!/bin/sh
# Install Pango, which WeasyPrint needs for PDFs, where that takes no password.
# Never fails: without Pango the product writes its other formats and prints the remedy.
python="$1"
"$python" -c 'import weasyprint' >/dev/null 2>&1 && exit 0

if command -v brew >/dev/null; then
    brew install pango
    exit 0
fi
if [ "$(id -u)" = 0 ]; then
    as_root=""
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n"
else
    exit 0
fi
if command -v apt-get >/dev/null; then
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
elif command -v dnf >/dev/null; then
    $as_root dnf install -y pango
elif command -v apk >/dev/null; then
    $as_root apk add pango
fi
exit 0
