#!/bin/sh
# SPDX-License-Identifier: MIT
# to-roff.sh LOWDOWN VERSION DOC_FOLDER NAME.SECTION.md: prints the page as a man page.
#
# The pages keep to the Markdown that a browser shows well, which has no definition lists. An entry is therefore a
# list item whose first line is the term and ends in a backslash. Literal text is `code`, and a placeholder is *ITALIC*.
set -eu

lowdown=$1 version=$2 doc_folder=$3 source=$4
page=$(basename "$source" .md)

# Drops the title, turns entries into definition lists, and turns links into the references of a man page.
# shellcheck disable=SC2016 # the backquotes are Markdown's
markdown=$(sed -E '
	1,2d
	/^```/,/^```/b
	s/^#//
	s/\[([a-z.-]+)(\([0-9]\))\]\([^)]+\)/**\1**\2/g
	s|\[[^]]+\]\(\.\./([^)]+)\)|`'"$doc_folder"'/\1`|g
	s/\[([^]]+)\]\(#[^)]+\)/**\1**/g
	s/^  /    /
' "$source" | sed -E '/^- .*\\$/ { N; s/^- (.*)\\\n +/\1\n: /; }')

roff=$(printf '%s\n' "$markdown" | "$lowdown" -s -Tman --out-no-smarty \
	-M "title=${page%.*}" -M "section=${page##*.}" -M "source=paneld $version" -M "volume=paneld manual")

# The first line asks man(1) for tbl.
printf '%s\n' "'\\\" t" "$roff" | sed -E '
	# Keep names whole and ready to be copied: hyphenate nothing, and make each hyphen a minus sign.
	/^\.TH /s/$/\n.nr HY 0\n.nh\n.ds AD l\n.ad l/
	/^\./!s/\\?-/\\-/g

	# Set code in bold, since a terminal has no other way to show it, and indent the examples.
	s/\\f(\(C[RB]|C)/\\fB/g
	s/^\.EX$/.RS 4\n&/
	s/^\.EE$/&\n.RE/

	# Give the spare width of a table to its first column, and set the table apart from the text.
	/^\.TS/,/\.$/ { s/ expand//; s/^(lb?) /\1x /; }
	s/^\.TS$/.PP\n&/
	s/^\.TE$/&\n.sp/

	# lowdown closes the gaps in a list by moving up a line, which fails at a page break.
	s/^\.sp -1v?$/.PD 0/
	s/^\.IP.*/&\n.PD/
'
