#!/bin/sh
# Fails on an include that goes against the table under "Folders" in docs/architecture.md, and on
# a folder that has no row there. Run it from the top of the tree.
#
# The table's first column names a folder, or the headers that every folder shares. A folder may
# include its own headers, the shared ones, and those of the rows above it that its last column
# names. A name there covers its subfolders. Besides:
# - an internal.h, or a header whose name ends so, is for its own folder and the subfolders of that;
# - only sip/ uses sofia-sip and libxml2, directly or through one of its headers;
# - state/ does no I/O.
set -eu

find state media lmr sip iwf sim -name '*.[ch]' | sort | awk '
function complain(where, why) { print where ": " why; failed = 1 }
function folder_of(path) { sub(/[^\/]*$/, "", path); return path }
function is_under(path, folder) { return index(path, folder) == 1 }

# Puts the words that stand in backquotes into `words`, and returns their number.
function quoted(text, words,    pieces, count, i) {
	count = split(text, pieces, "`")
	for (i = 2; i < count; i += 2)
		words[i / 2] = pieces[i]
	return int((count - 1) / 2)
}

function read_table(path,    line, in_section, cells, names, count, last, i) {
	while ((getline line <path) > 0) {
		if (line ~ /^#/)
			in_section = line == "## Folders"
		if (!in_section || line !~ /^\| `/)
			continue
		last = split(line, cells, "|") - 1
		count = quoted(cells[2], names)
		for (i = 1; i <= count; i++) {
			if (names[i] ~ /\.h$/) {
				shared[names[i]] = 1
			} else {
				row[names[i]] = ++rows
				may_include[names[i]] = cells[last]
			}
		}
	}
}

function read_includes(file,    line, number, name) {
	while ((getline line <file) > 0) {
		number++
		if (!sub(/^[ \t]*#[ \t]*include[ \t]*/, "", line))
			continue
		name = substr(line, 2)
		sub(/[">].*/, "", name)
		includes++
		includer[includes] = file
		included[includes] = name
		opener[includes] = substr(line, 1, 1)
		place[includes] = file ":" number
	}
	close(file)
}

function needs_sip_library(header) {
	return header ~ /(^|\/)(sofia-sip|libxml)\// || header in uses_sip_library
}

function is_listed(from, to,    names, count, i) {
	count = quoted(may_include[from], names)
	for (i = 1; i <= count; i++) {
		if (is_under(to, names[i]))
			return 1
	}
	return 0
}

# Says what is wrong with an include of one of our own headers, or returns "".
function fault_in_layers(from, header,    to) {
	to = folder_of(header)
	if (to == from || header in shared || !(from in row) || !(to in row))
		return ""
	if (row[to] > row[from])
		return to " is a higher layer than " from
	if (!is_listed(from, to))
		return from " may not include " to
	if (header ~ /internal\.h$/ && !is_under(from, to))
		return header " is private to " to
	return ""
}

function fault(file, header, first_character) {
	if (first_character == "\"" ? !(header in ours) || header !~ /\.h$/ : first_character != "<")
		return "name a header of the product, by its path from the top of the tree"
	if (first_character == "<" && header ~ /^(\.\.?|state|media|lmr|sip|iwf|sim|tests)\//)
		return "our own headers go in quotes"
	if (needs_sip_library(header) && !is_under(file, "sip/"))
		return "only sip/ may use sofia-sip and libxml2"
	if (is_under(file, "state/") && header ~ /^(uv|sys\/socket|osmocom\/core\/socket)\.h$/)
		return "state/ does no I/O"
	if (first_character == "<")
		return ""
	if (file in shared && !(header in shared))
		return "a shared header may include only shared headers"
	return fault_in_layers(folder_of(file), header)
}

{
	ours[$0] = 1
	folders[folder_of($0)] = 1
	read_includes($0)
}

END {
	table = "docs/architecture.md"
	read_table(table)
	for (folder in folders) {
		if (!(folder in row))
			complain(table, folder " has no row in the table of folders")
	}
	for (folder in row) {
		if (!(folder in folders) && folder != "tests/")
			complain(table, folder " has a row, but no C file")
	}
	do {
		grew = 0
		for (i = 1; i <= includes; i++) {
			if (is_under(includer[i], "sip/") && needs_sip_library(included[i]) &&
			    !(includer[i] in uses_sip_library))
				uses_sip_library[includer[i]] = grew = 1
		}
	} while (grew)
	for (i = 1; i <= includes; i++) {
		why = fault(includer[i], included[i], opener[i])
		if (why != "")
			complain(place[i], included[i] ": " why)
	}
	exit failed
}'
