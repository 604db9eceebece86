package transfer

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// start returns the first time in an event's schedule, as the clocks of zone show it.
func (p *Program) start(zone *time.Location) (time.Time, bool) {
	scanner := scan.New(p.definition, scan.MySQL, 0)
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		if t.IsAny("at", "starts") {
			if moment, err := time.ParseInLocation(time.DateTime, strings.Trim(scanner.Next().Text, "'"), zone); err == nil {
				return moment, true
			}
		}
	}
	return time.Time{}, false
}

// offsetLayout spells a zone as every server can read it.
const offsetLayout = "-07:00"

// readableZone returns an expression for an event's zone. A server without tables of zones
// knows only offsets and SYSTEM, so it gets the offset that a named zone has at the event's start.
func (p *Program) readableZone() string {
	zone, err := value.ParseZone(p.zone)
	if err != nil || strings.EqualFold(p.zone, "SYSTEM") || strings.Contains(p.zone, ":") {
		return literal(p.zone)
	}
	start, ok := p.start(zone)
	if !ok {
		return literal(p.zone)
	}
	offset := literal(start.Format(offsetLayout))
	return fmt.Sprintf("IF(CONVERT_TZ('2000-01-01', '+00:00', %s) IS NULL, %s, %[1]s)", literal(p.zone), offset)
}

// PinZone replaces an event's zone SYSTEM, which means another zone on another machine, by
// the offset that its server has at the event's start. It returns that offset, or "".
func (p *Program) PinZone(ctx context.Context, server Database) (string, error) {
	if p.zone != "SYSTEM" {
		return "", nil
	}
	start, ok := p.start(time.UTC)
	if !ok {
		return "", nil
	}
	rows, err := Query(ctx, server, fmt.Sprintf("SELECT TIMESTAMPDIFF(SECOND, CONVERT_TZ(%s, 'SYSTEM', '+00:00'), %[1]s)", literal(start.Format(time.DateTime))))
	if err != nil {
		return "", err
	}
	seconds, err := strconv.Atoi(rows[0][0])
	if err != nil {
		return "", fmt.Errorf("reading the zone of %v: %w", p, err)
	}
	p.zone = start.In(time.FixedZone("", seconds)).Format(offsetLayout)
	return p.zone, nil
}
