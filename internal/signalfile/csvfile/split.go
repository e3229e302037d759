package csvfile

import "bytes"

// split appends the cells of a row to cells, each as it was written. A space as
// the delimiter stands for any run of spaces and tabs.
func split(cells [][]byte, row []byte, delimiter byte) [][]byte {
	if delimiter == noDelimiter {
		return append(cells, row)
	}
	if delimiter != ' ' && bytes.IndexByte(row, '"') < 0 { // as in most rows
		from := 0
		for i, c := range row {
			if c == delimiter {
				cells, from = append(cells, row[from:i]), i+1
			}
		}
		return append(cells, row[from:])
	}
	for {
		end := 0
		for end < len(row) && (row[end] == ' ' || delimiter == ' ' && row[end] == '\t') {
			end++
		}
		if delimiter == ' ' {
			if row, end = row[end:], 0; len(row) == 0 {
				return cells
			}
		}
		if end < len(row) && row[end] == '"' {
			end += 2 + closingQuote(row[end+1:])
		}
		for end < len(row) && row[end] != delimiter && (delimiter != ' ' || row[end] != '\t') {
			end++
		}
		cells = append(cells, row[:end])
		if end == len(row) {
			return cells
		}
		row = row[end+1:]
	}
}

// splitStrictly is split as spreadsheets do it: a quote that follows a space is only a character.
func splitStrictly(cells [][]byte, row []byte, delimiter byte) [][]byte {
	for {
		end := 0
		if len(row) > 0 && row[0] == '"' {
			end = 2 + closingQuote(row[1:])
		}
		next := bytes.IndexByte(row[end:], delimiter)
		if next < 0 {
			return append(cells, row)
		}
		cells, row = append(cells, row[:end+next]), row[end+next+1:]
	}
}

// splitWhole is split, except that no byte is left out: where spaces are the
// delimiter, each cell starts with those before it.
func splitWhole(cells [][]byte, row []byte, delimiter byte) [][]byte {
	cells = split(cells, row, delimiter)
	for i, from := 0, 0; delimiter == ' ' && i < len(cells); i++ {
		to := endOf(cells[i], row)
		cells[i], from = row[from:to], to
	}
	return cells
}

// endOf returns the index in row of the end of a cell that was sliced from it.
func endOf(cell, row []byte) int { return cap(row) - cap(cell) + len(cell) }

// unquoted returns the text that a cell stands for.
func unquoted(cell []byte) []byte {
	cell = bytes.Trim(cell, " \t")
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return bytes.ReplaceAll(cell[1:n-1], []byte(`""`), []byte(`"`))
	}
	return cell
}

// bare returns a cell without the spaces and quotes around it.
func bare(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0] > '\'' && cell[0] <= '~' && cell[n-1] > '\'' && cell[n-1] <= '~' {
		return cell
	}
	cell = bytes.TrimSpace(cell)
	if n := len(cell); n >= 2 && cell[0] == cell[n-1] && (cell[0] == '"' || cell[0] == '\'') {
		return bytes.TrimSpace(cell[1 : n-1])
	}
	return cell
}

// filled returns the number of cells up to the last one that is not empty.
func filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(bare(cells[n-1])) == 0 {
		n--
	}
	return n
}
