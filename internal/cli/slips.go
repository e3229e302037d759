package cli

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// This file catches the slips that people make on a command line, where the parser
// would misread them or answer with a riddle.

// commandsOf says which program has which commands, so that each can point to the other.
var commandsOf = map[string][]string{
	"encoder": {"encode", "demo", "send", "bench"},
	"decoder": {"decode", "info", "test", "fill", "smooth", "serve", "follow"},
}

func isNegativeNumber(arg string) bool {
	digits, negative := strings.CutPrefix(arg, "-")
	return negative && strings.IndexAny(strings.TrimPrefix(digits, "."), "0123456789") == 0
}

// proofread returns the arguments to parse, or an error that says what to type.
func proofread(app *kong.Application, args []string) ([]string, error) {
	if err := checkFirstWord(app, args); err != nil {
		return nil, err
	}
	flags, args := flagsOf(app.Node), slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		switch flag := flags[name]; {
		case flag == nil || !strings.HasPrefix(args[i], "-"):
		case !strings.HasPrefix(args[i], "--"): // -force would be read as -f -o rce
			args[i] = "-" + args[i]
			return nil, fmt.Errorf("--%s takes two dashes: type %s", name, commandLine(app.Name, args...))
		case !hasValue && !flag.IsBool() && i+1 < len(args) && isNegativeNumber(args[i+1]):
			args = slices.Replace(args, i, i+2, args[i]+"="+args[i+1]) // a value, not a flag named 1
		}
	}
	return args, nil
}

// checkFirstWord catches a word that was meant as a command, and would be taken for
// a file that does not exist.
func checkFirstWord(app *kong.Application, args []string) error {
	word, rest := args[0], args[1:]
	if _, err := os.Lstat(word); err == nil || slices.ContainsFunc(app.Children, func(c *kong.Node) bool { return c.Name == word }) {
		return nil
	}
	if word == "help" || word == "version" {
		return fmt.Errorf("%s is a flag: type %s", word, commandLine(app.Name, slices.Concat(rest, []string{"--" + word})...))
	}
	for other, commands := range commandsOf {
		if other != app.Name && slices.Contains(commands, word) {
			return fmt.Errorf("%s is a command of the %s: type %s", word, other, commandLine(other, args...))
		}
	}
	return nil
}

// ErrUnmarkedOutput returns the error for an output that was named as if it were a
// second input.
func ErrUnmarkedOutput(path string) error {
	args := slices.Clone(os.Args[1:])
	if at := slices.Index(args, path); at >= 0 {
		args = slices.Insert(args, at, "-o")
	}
	return fmt.Errorf("an output is named with -o: type %s", commandLine(program, args...))
}

// flagsOf returns the flags of a command and of all beneath it, by their long names.
func flagsOf(command *kong.Node) map[string]*kong.Flag {
	flags := map[string]*kong.Flag{}
	_ = kong.Visit(command, func(node kong.Visitable, next kong.Next) error { // the visit cannot fail
		if flag, ok := node.(*kong.Flag); ok && len(flag.Name) > 1 {
			flags[flag.Name] = flag
		}
		return next(nil)
	})
	return flags
}

// commandLine spells a command for a message, so that it can be pasted into a shell.
func commandLine(name string, args ...string) string {
	plainWord := regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	for _, arg := range args {
		if !plainWord.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		name += " " + arg
	}
	return "`" + name + "`"
}
