// Release builds an archive of the two programs for each supported system, and the
// packages for other languages:
//
//	go run ./internal/dev/release v1.0.0
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

func main() {
	dist := flag.String("o", "dist", "the folder to put the archives in")
	flag.Parse()
	log.SetFlags(0)
	version := flag.Arg(0)
	if flag.NArg() != 1 || !regexp.MustCompile(`^v\d+\.\d+\.\d+[-+.\w]*$`).MatchString(version) {
		log.Fatal("usage: go run ./internal/dev/release [-o FOLDER] vMAJOR.MINOR.PATCH")
	}
	if err := release(*dist, version); err != nil {
		log.Fatal(err)
	}
}

func release(dist, version string) (err error) {
	stage, err := os.MkdirTemp("", "nutc-release")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	for _, p := range packages {
		if err := p.build(stage, version); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return publish(dist, stage)
}

// publish copies the files that were built, and adds their checksums.
func publish(dist, stage string) error {
	files, err := os.ReadDir(stage)
	if err := errors.Join(err, os.MkdirAll(dist, 0o777)); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(stage, file.Name()))
		if err == nil {
			err = os.WriteFile(filepath.Join(dist, file.Name()), content, 0o666)
		}
		if err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(content), file.Name())
		log.Println(filepath.Join(dist, file.Name()))
	}
	return os.WriteFile(filepath.Join(dist, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// archive makes a .zip or a .tar.gz of one folder, which fill is to make.
func archive(out, name, ending string, fill func(folder string) error) (err error) {
	stage, err := os.MkdirTemp("", "nutc-release")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	if err := fill(filepath.Join(stage, name)); err != nil {
		return err
	}

	var packed bytes.Buffer
	if ending == ".zip" {
		w := zip.NewWriter(&packed)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
	} else {
		compressed := gzip.NewWriter(&packed)
		w := tar.NewWriter(compressed)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), compressed.Close())
	}
	return errors.Join(err, os.WriteFile(filepath.Join(out, name+ending), packed.Bytes(), 0o666))
}

// copyInto copies files to a folder, which it makes if need be.
func copyInto(folder string, paths ...string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(path)), content, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// run runs a command in a folder, with more in its environment.
func run(folder string, env []string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = folder, append(os.Environ(), env...), os.Stderr, os.Stderr
	return cmd.Run()
}
