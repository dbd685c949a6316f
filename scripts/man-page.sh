#!/bin/sh
# Prints a man page in which each line `.\" TABLES PAGE` is replaced by the tables that stand under
# that page's third-level headings, so that the settings are written down once.
# Usage: man-page.sh TEMPLATE
set -eu

awk '
# Markdown to roff: links lose their targets, and code becomes bold.
function roff(text,    out, code) {
	gsub(/\]\([^)]*\)/, "\001", text)
	while (match(text, /\[[^[]*\001/))
		text = substr(text, 1, RSTART - 1) substr(text, RSTART + 1, RLENGTH - 2) \
			substr(text, RSTART + RLENGTH)
	while (match(text, /`[^`]*`/)) {
		out = out substr(text, 1, RSTART - 1)
		code = substr(text, RSTART + 1, RLENGTH - 2)
		text = substr(text, RSTART + RLENGTH)
		gsub(/-/, "\\-", code)
		out = out "\\fB\\%" code "\\fR"
	}
	return out text
}

function tables(page,    line, heading, rows, cells, count) {
	while ((getline line <page) > 0) {
		if (line ~ /^#/) {
			heading = line ~ /^### / ? substr(line, 5) : ""
			rows = 0
		}
		# The first two rows are the header and its rule.
		if (heading == "" || line !~ /^\|/ || ++rows <= 2)
			continue
		if (rows == 3)
			print ".SS " roff(heading)
		count = split(line, cells, / *\| */) - 1
		if (count == 4 && cells[3] != "")
			cells[2] = cells[2] (cells[3] == "required" ? " (required)" : " = " cells[3])
		print ".TP\n" roff(cells[2]) "\n\\&" roff(cells[count]) "."
	}
	if (!count) {
		print "man-page.sh: " page " has no tables" >"/dev/stderr"
		exit 1
	}
}

$2 == "TABLES" { tables($3); next }
{ print }
' "$1"
