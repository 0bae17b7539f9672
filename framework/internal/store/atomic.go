package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

// Partial ends the name of a file that is still being written.
const Partial = ".partial"

// WriteFile replaces a file with what write produces, or else leaves it as it was.
func WriteFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path + Partial)
	if err != nil {
		return fmt.Errorf("cannot write results: %w", err)
	}
	err = errors.Join(fill(file, write), file.Close())
	if err == nil {
		err = os.Rename(path+Partial, path)
	}
	if err != nil {
		_ = os.Remove(path + Partial) // gives the space back; the first error is the one to report
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// WriteJSON is WriteFile for a value as indented JSON.
func WriteJSON(path string, value any) error {
	return WriteFile(path, func(w io.Writer) error { return EncodeJSON(w, value) })
}

// EncodeJSON writes a value as indented JSON.
func EncodeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
