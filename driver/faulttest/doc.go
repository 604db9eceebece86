// Package faulttest has no code. Its tests put the driver through what goes
// wrong in production, on real servers and through database/sql alone: cut
// connections, cancellations, deadlocks, races, damaged catalogs and input
// without bounds. Whatever happens, no write may be lost, doubled or half kept.
package faulttest
