// Package transactiontest has no code. Its tests show, on real servers and with a
// second connection or process, that sproc leaves the application's transactions
// as they would be without it, gives MySQL's transaction statements their meaning,
// and lets no write slip past a trigger.
package transactiontest
