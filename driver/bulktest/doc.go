// Package bulktest tests the writes that wait in a batch or are merged: how many round trips
// they take, and what another connection can do to them.
package bulktest
