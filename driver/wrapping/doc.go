// Package wrapping tests that wrapping a working application changes nothing in
// it: the wrapped driver's options and the server's settings shape the
// application's results only, and the application keeps what it relied on.
package wrapping
