package stats

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// rowReader splits a table into rows of cells. Unlike encoding/csv it allocates nothing
// for a row, which it can do because no row of a results table spans lines.
type rowReader struct {
	lines *bufio.Scanner
	cells [][]byte
	// offset is how many bytes the rows so far have taken.
	offset int64
}

// longestRow is in bytes, and leaves room for a million numbers.
const longestRow = 1 << 25

func newRowReader(from io.Reader) *rowReader {
	r := &rowReader{lines: bufio.NewScanner(from)}
	r.lines.Buffer(make([]byte, 1<<14), longestRow)
	r.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if end := bytes.IndexByte(data, '\n'); end >= 0 {
			return end + 1, data[:end], nil
		} else if atEOF && len(data) > 0 {
			return 0, nil, errors.New("the file ends in the middle of a row")
		}
		return 0, nil, nil
	})
	return r
}

// read returns nil at the end. The cells are good until the next call.
func (r *rowReader) read() ([][]byte, error) {
	if !r.lines.Scan() {
		return nil, r.lines.Err()
	}
	line := r.lines.Bytes()
	r.offset, r.cells = r.offset+int64(len(line))+1, r.cells[:0]
	for {
		end := bytes.IndexByte(line, ',')
		if end < 0 {
			end = len(line)
		}
		cell := line[:end]
		if end > 0 && line[0] == '"' {
			if cell, end = unquote(line); cell == nil {
				return nil, errors.New("a quotation mark is missing or out of place")
			}
		}
		if r.cells = append(r.cells, cell); end == len(line) {
			return r.cells, nil
		}
		line = line[end+1:]
	}
}

// unquote rewrites in place the quoted cell that starts a line, and says where it
// ended. The cell is nil if it is malformed.
func unquote(line []byte) (cell []byte, end int) {
	cell = line[:0]
	for i := 1; i < len(line); i++ {
		if line[i] == '"' {
			if i++; i == len(line) || line[i] == ',' {
				return cell, i
			} else if line[i] != '"' {
				break
			}
		}
		cell = append(cell, line[i])
	}
	return nil, 0
}
