package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// partial ends the name of a file that has not taken its place yet.
const partial = ".partial"

// WriteFile replaces a file with what write produces, or else leaves it as it was.
func WriteFile(path string, write func(io.Writer) error) error {
	if err := stage(path, write); err != nil {
		return err
	}
	if err := os.Rename(path+partial, path); err != nil {
		unstage(path)
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// stage writes a file's next content beside it.
func stage(path string, write func(io.Writer) error) error {
	file, err := os.Create(path + partial)
	if err != nil {
		return fmt.Errorf("cannot write results: %w", err)
	}
	if err := errors.Join(fill(file, write), file.Close()); err != nil {
		unstage(path)
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// unstage gives the space back. A file that it cannot remove harms nothing.
func unstage(path string) { _ = os.Remove(path + partial) }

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

// syncFolder makes the renames in a folder outlast a power cut, where the file
// system can. It is a variable so that a test can see when it is called.
var syncFolder = func(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	err = folder.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil
	}
	return errors.Join(err, folder.Close())
}

// ifPresent drops the error that says that a file is not there.
func ifPresent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func asBytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func asJSON(value any) func(io.Writer) error {
	return func(w io.Writer) error { return EncodeJSON(w, value) }
}

// WriteJSON is WriteFile for a value as indented JSON.
func WriteJSON(path string, value any) error { return WriteFile(path, asJSON(value)) }

// EncodeJSON writes a value as indented JSON.
func EncodeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
