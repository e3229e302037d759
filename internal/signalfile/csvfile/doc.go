// Package csvfile reads and writes tables of measurements as loggers and
// spreadsheets save them.
//
// CSV says nothing about itself, so a [Reader] studies the first rows for the
// delimiter, the header, the time column and the spelling of numbers. Where
// they allow two readings it says so, and names the option that settles it. The
// result is a [Layout], from which a [Writer] spells a row of samples as the
// table usually does. The reader asks that same code how each cell would come
// back, and whatever would differ travels beside the samples as a note: text,
// words among numbers, odd spellings, comments, line ends. So a wrong guess
// about a table costs room, and never a byte of it.
//
// A table passes through the files in this order:
//
//   - lines.go and split.go cut it into lines and cells, and head.go gathers the first lines;
//   - survey.go finds the delimiter, the header and the kind of each column in those;
//   - study.go makes a layout of that, and learn.go adds each column's style and role;
//   - rows.go and cells.go turn each line into samples and notes, which wait in queue.go;
//   - marshal.go stores the layout, and notes.go says what the notes mean;
//   - writer.go and spell.go write the rows again, and guard.go keeps formulas out of them.
//
// Lines are split here because encoding/csv needs to be told the delimiter,
// knows neither bare CR nor runs of spaces, and cannot say whether a row has
// arrived without waiting for it.
package csvfile
