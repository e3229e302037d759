// Package remote carries a signal from a [Sender] to a [Receiver] over gRPC, live,
// and loses nothing when the link or the receiver dies, nor with a spool when the
// sender does.
//
// The sender keeps each packet until the receiver says that it is on disk, and
// after a failure sends again from wherever the receiver stands. The receiver
// decodes each packet as it comes, checks it against the sender's own
// reconstruction, and appends it to an ordinary .nutc file, the journal. The folder
// is all the state a stream has, so any receiver that shares it can carry on. All
// else reads the journal: a [Rotation] cuts it into finished files, and [Follow]
// shows it as it grows.
//
// It is a package apart so that programs which only use codec do not link gRPC.
// docs/protocol.md describes what goes over the wire.
package remote
