package remote

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A statusError is an error with a gRPC code. Unlike gRPC's own it reads as a
// sentence, and keeps its cause.
type statusError struct {
	code codes.Code
	error
}

func withCode(code codes.Code, err error) error { return statusError{code, err} }

func (e statusError) Unwrap() error { return e.error }

// GRPCStatus lets gRPC, and [status.Code], find the code.
func (e statusError) GRPCStatus() *status.Status { return status.New(e.code, e.Error()) }

// transient reports whether a call that ended with err is worth making again.
// Proxies report a broken link in most of these ways, so a receiver never uses
// them for a failure that will last.
func transient(err error) bool {
	switch status.Code(err) {
	case codes.Unavailable, codes.Aborted, codes.Canceled, codes.DeadlineExceeded, codes.Internal, codes.Unknown:
		return true
	default:
		return false
	}
}

// localFailure gives a lasting code to an error from the receiver's disk or
// callbacks, if there is one.
func localFailure(doing string, err error) error {
	if err == nil || errors.As(err, new(statusError)) {
		return err
	}
	code := codes.FailedPrecondition
	switch {
	case errors.Is(err, fs.ErrExist):
		code = codes.AlreadyExists
	case isDiskFull(err):
		code = codes.ResourceExhausted
	}
	return withCode(code, fmt.Errorf("cannot %s: %w", doing, err))
}

func isDiskFull(err error) bool {
	return slices.ContainsFunc(diskFull, func(full error) bool { return errors.Is(err, full) })
}
