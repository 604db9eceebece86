package admin

import "time"

// WatchSince returns the watch of a scheduler that has been running since a moment.
func WatchSince(since time.Time) *Watch { return &Watch{since} }
