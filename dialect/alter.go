package dialect

import "context"

// An AlterFollower is a [Conn] whose helper objects must be made anew when a
// pass-through statement changes the columns of their table, or drops it.
type AlterFollower interface {
	// FollowAlter calls send, which passes sql through, and keeps the helpers in
	// step with it. It returns the error of send as it is.
	FollowAlter(ctx context.Context, sql string, send func() error) error
}
