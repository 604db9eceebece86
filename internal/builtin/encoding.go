package builtin

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var encodings = []Func{
	row("hex", 1, 1, isString, toHex),
	row("unhex", 1, 1, isBytes, unhex),
	row("to_base64", 1, 1, isString, toBase64),
	row("from_base64", 1, 1, isBytes, fromBase64),
	row("md5", 1, 1, isString, digest(md5.New)),
	row("sha1 sha", 1, 1, isString, digest(sha1.New)),
	row("sha2", 2, 2, isString, sha2),
	row("password", 1, 1, isString, password),
	row("crc32", 1, 2, isUint, checksum(crc32.IEEETable)),
	row("crc32c", 1, 2, isUint, checksum(crc32.MakeTable(crc32.Castagnoli))),
	row("encode", 2, 2, isBytes, scramble(true)),
	row("decode", 2, 2, isBytes, scramble(false)),
	row("aes_encrypt", 2, 2, isBytes, aesEncrypt),
	row("aes_decrypt", 2, 2, isBytes, aesDecrypt),
	row("random_bytes", 1, 1, isBytes, randomBytes).volatile(),

	row("uuid", 0, 0, isString, newUUID).volatile(),
	row("sys_guid", 0, 0, isString, func(c *Context, a []value.Value) value.Value {
		return value.String(strings.ReplaceAll(newUUID(c, a).Text(), "-", ""))
	}).volatile(),
	row("uuid_short", 0, 0, isUint, shortUUID).volatile(),
	row("is_uuid", 1, 1, isBool, func(_ *Context, a []value.Value) value.Value {
		return value.Bool(uuid.Validate(a[0].Text()) == nil)
	}),
	row("uuid_to_bin", 1, 2, isBytes, uuidToBin),
	row("bin_to_uuid", 1, 2, isString, binToUUID),

	row("inet_aton", 1, 1, isUint, inetAton),
	row("inet_ntoa", 1, 1, isString, inetNtoa),
	row("inet6_aton", 1, 1, isBytes, inet6Aton),
	row("inet6_ntoa", 1, 1, isString, inet6Ntoa),
	row("is_ipv4", 1, 1, isBool, addressTest(parseAddress, netip.Addr.Is4)).nullAware(),
	row("is_ipv6", 1, 1, isBool, addressTest(parseAddress, netip.Addr.Is6)).nullAware(),
	row("is_ipv4_mapped", 1, 1, isBool, addressTest(packedAddress, netip.Addr.Is4In6)).nullAware(),
	row("is_ipv4_compat", 1, 1, isBool, addressTest(packedAddress, isCompatible)).nullAware(),
}

// hexBits returns the bits that HEX shows of a number. Unlike a bit operator, it rounds a
// DOUBLE as it does a DECIMAL, and sets them all for one that is out of range.
func (c *Context) hexBits(v value.Value) uint64 {
	if v.Kind() != value.KindDouble && v.Kind() != value.KindDecimal {
		return c.bits(v)
	}
	if f, _ := c.Float(v); f <= math.MinInt64 || f >= math.MaxUint64 { // a number raises nothing
		return math.MaxUint64
	}
	return c.bits(c.check(c.Decimal(v)))
}

func toHex(c *Context, a []value.Value) value.Value {
	if a[0].StripAttributes().Kind().IsNumber() { // as a BIT value is
		return value.String(strings.ToUpper(strconv.FormatUint(c.hexBits(a[0]), 16)))
	}
	s := a[0].Text()
	if !c.fits("hex", 2*int64(len(s))) {
		return value.Null
	}
	const digits = "0123456789ABCDEF"
	var b strings.Builder
	b.Grow(2 * len(s))
	for i := range len(s) {
		b.WriteByte(digits[s[i]>>4])
		b.WriteByte(digits[s[i]&0xF])
	}
	return value.String(b.String())
}

func unhex(_ *Context, a []value.Value) value.Value {
	s := a[0].Text()
	b, err := hex.DecodeString(strings.Repeat("0", len(s)%2) + s)
	if err != nil {
		return value.Null
	}
	return value.Bytes(b)
}

func toBase64(c *Context, a []value.Value) value.Value {
	const bytesPerLine, lineLength = 57, 77
	s := a[0].Text()
	if !c.fits("to_base64", int64(len(s))/bytesPerLine*lineLength) {
		return value.Null
	}
	var b strings.Builder
	b.Grow(base64.StdEncoding.EncodedLen(len(s)) + len(s)/bytesPerLine)
	var line [lineLength]byte
	for start := 0; start < len(s); start += bytesPerLine {
		if start > 0 {
			b.WriteByte('\n')
		}
		b.Write(base64.StdEncoding.AppendEncode(line[:0], []byte(s[start:min(start+bytesPerLine, len(s))])))
	}
	return value.String(b.String())
}

func fromBase64(c *Context, a []value.Value) value.Value {
	b, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(a[0].Text()), ""))
	if err != nil {
		return c.warn(sqlerr.BadBase64.New())
	}
	return value.Bytes(b)
}

func digest(algorithm func() hash.Hash) body {
	return func(_ *Context, a []value.Value) value.Value {
		h := algorithm()
		h.Write([]byte(a[0].Text()))
		return value.String(hex.EncodeToString(h.Sum(nil)))
	}
}

// checksum returns a CRC of the last argument, which goes on from that in the one before.
func checksum(table *crc32.Table) body {
	return func(c *Context, a []value.Value) value.Value {
		var sum uint32
		if len(a) > 1 {
			sum = uint32(c.int(a[0]))
		}
		return value.Uint(uint64(crc32.Update(sum, table, []byte(a[len(a)-1].Text()))))
	}
}

var sha2Sizes = map[int]func() hash.Hash{
	0: sha256.New, 224: sha256.New224, 256: sha256.New, 384: sha512.New384, 512: sha512.New,
}

func sha2(c *Context, a []value.Value) value.Value {
	algorithm, ok := sha2Sizes[c.count(a[1])]
	if !ok {
		return c.warn(sqlerr.BuiltinArguments.New("sha2"))
	}
	return digest(algorithm)(c, a)
}

func password(_ *Context, a []value.Value) value.Value {
	if a[0].Text() == "" {
		return value.String("")
	}
	once := sha1.Sum([]byte(a[0].Text()))
	twice := sha1.Sum(once[:])
	return value.String("*" + strings.ToUpper(hex.EncodeToString(twice[:])))
}

// eachBlock applies AES-128 to b in place, in MySQL's default mode: block by
// block, with the key folded onto itself.
func (c *Context) eachBlock(b []byte, key string, apply func(block cipher.Block, dst, src []byte)) {
	var folded [aes.BlockSize]byte
	for i := range len(key) {
		folded[i%len(folded)] ^= key[i]
	}
	block, err := aes.NewCipher(folded[:])
	if err != nil {
		c.fail(err)
		return
	}
	for chunk := range slices.Chunk(b, aes.BlockSize) {
		apply(block, chunk, chunk)
	}
}

// padding returns n bytes of value n.
func padding(n int) []byte { return bytes.Repeat([]byte{byte(n)}, n) }

func aesEncrypt(c *Context, a []value.Value) value.Value {
	b := []byte(a[0].Text())
	b = append(b, padding(aes.BlockSize-len(b)%aes.BlockSize)...)
	c.fits("aes_encrypt", int64(len(b)))
	c.eachBlock(b, a[1].Text(), cipher.Block.Encrypt)
	return value.Bytes(b)
}

func aesDecrypt(c *Context, a []value.Value) value.Value {
	b := []byte(a[0].Text())
	if len(b) == 0 || len(b)%aes.BlockSize != 0 {
		return value.Null
	}
	c.eachBlock(b, a[1].Text(), cipher.Block.Decrypt)
	n := int(b[len(b)-1])
	if n < 1 || n > aes.BlockSize || !bytes.HasSuffix(b, padding(n)) {
		return value.Null
	}
	return value.Bytes(b[:len(b)-n])
}

const mostRandomBytes = 1024

func randomBytes(c *Context, a []value.Value) value.Value {
	n := c.count(a[0])
	if n < 0 || n > mostRandomBytes {
		return value.Null
	}
	b := make([]byte, n)
	_, err := rand.Read(b)
	return c.check(value.Bytes(b), err)
}

func newUUID(c *Context, _ []value.Value) value.Value {
	id, err := uuid.NewUUID()
	return c.check(value.String(id.String()), err)
}

// lastShortUUID counts from the process's start: its seconds, as on a server,
// and then its microseconds, which keep processes apart.
var lastShortUUID = func() *atomic.Uint64 {
	var n atomic.Uint64
	now := time.Now()
	n.Store(1<<56 | uint64(now.Unix())<<24 | uint64(now.Nanosecond()/1000)<<4)
	return &n
}()

func shortUUID(*Context, []value.Value) value.Value { return value.Uint(lastShortUUID.Add(1)) }

func uuidToBin(c *Context, a []value.Value) value.Value {
	id, err := uuid.Parse(a[0].Text())
	switch {
	case err != nil:
		return c.fail(sqlerr.BadFunctionValue.New("string", a[0].Text(), "uuid_to_bin"))
	case c.countOr(a, 1, 0) == 0:
		return value.Bytes(id[:])
	default:
		return value.Bytes(slices.Concat(id[6:8], id[4:6], id[:4], id[8:]))
	}
}

func binToUUID(c *Context, a []value.Value) value.Value {
	b := []byte(a[0].Text())
	if len(b) != len(uuid.UUID{}) {
		return c.fail(sqlerr.BadFunctionValue.New("string", hex.EncodeToString(b), "bin_to_uuid"))
	}
	if c.countOr(a, 1, 0) != 0 {
		b = slices.Concat(b[4:8], b[2:4], b[:2], b[8:])
	}
	return value.String(uuid.UUID(b).String())
}

// octets reads up to four numbers between dots.
func octets(s string) ([]byte, bool) {
	var b []byte
	for part := range strings.SplitSeq(s, ".") {
		n, err := strconv.ParseUint(part, 10, 8)
		if b = append(b, byte(n)); err != nil || len(b) > 4 {
			return nil, false
		}
	}
	return b, true
}

// inetAton accepts short forms, whose last number is the last byte: 127.1 is 127.0.0.1.
func inetAton(_ *Context, a []value.Value) value.Value {
	b, ok := octets(a[0].Text())
	if !ok {
		return value.Null
	}
	b = slices.Insert(b, len(b)-1, make([]byte, 4-len(b))...)
	return value.Uint(uint64(binary.BigEndian.Uint32(b)))
}

func inetNtoa(c *Context, a []value.Value) value.Value {
	n := c.int(a[0])
	if n != int64(uint32(n)) {
		return value.Null
	}
	return value.String(netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(n)))).String())
}

// parseAddress returns the address that v spells, or the zero address.
func parseAddress(v value.Value) netip.Addr {
	if b, ok := octets(v.Text()); ok && len(b) == 4 {
		return netip.AddrFrom4([4]byte(b))
	}
	if address, err := netip.ParseAddr(v.Text()); err == nil && address.Zone() == "" {
		return address
	}
	return netip.Addr{}
}

// packedAddress returns the address whose bytes v holds, or the zero address.
func packedAddress(v value.Value) netip.Addr {
	if v.Kind() != value.KindBytes {
		return netip.Addr{}
	}
	address, _ := netip.AddrFromSlice([]byte(v.Text()))
	return address
}

// isCompatible reports whether an IPv6 address is an IPv4 address after zeros.
func isCompatible(address netip.Addr) bool {
	b := address.As16()
	return address.Is6() && [12]byte(b[:]) == [12]byte{} && binary.BigEndian.Uint32(b[12:]) > 1
}

func addressTest(read func(value.Value) netip.Addr, test func(netip.Addr) bool) body {
	return func(_ *Context, a []value.Value) value.Value { return value.Bool(test(read(a[0]))) }
}

func inet6Aton(_ *Context, a []value.Value) value.Value {
	if address := parseAddress(a[0]); address.IsValid() {
		return value.Bytes(address.AsSlice())
	}
	return value.Null
}

func inet6Ntoa(_ *Context, a []value.Value) value.Value {
	switch address := packedAddress(a[0]); {
	case !address.IsValid():
		return value.Null
	case isCompatible(address) && [2]byte(address.AsSlice()[12:]) != [2]byte{}:
		return value.String("::" + netip.AddrFrom4([4]byte(address.AsSlice()[12:])).String())
	case !strings.Contains(address.String(), "::"): // MariaDB shortens even a single zero
		return value.String(strings.Replace(address.String(), ":0:", "::", 1))
	default:
		return value.String(address.String())
	}
}
