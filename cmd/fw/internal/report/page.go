package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// Page is a report on some studies.
type Page struct {
	Title string
	// Intro and Notes are paragraphs, before and after the results.
	Intro, Notes []string
	Studies      []*study.Study
	// Full adds the curves by time, and the theorem's bounds.
	Full bool
}

//go:embed page.html
var pageText string

type section struct {
	*study.Study
	Images      []image
	SuboptFloor float64
}

type image struct {
	Alt    string
	Source template.URL
}

// Prepare makes the folder dir, and reports now whether a Page could be written there.
func Prepare(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder %s: %w", dir, err)
	}
	return safefile.Probe(filepath.Join(dir, "index.html"))
}

// Write writes index.html into dir, with each chart as PNG and SVG and each study's curves as CSV.
func (p *Page) Write(dir string) error {
	pool := kernel.NewPool(0)
	defer pool.Close()
	var sections []section
	for _, s := range p.Studies {
		all := panels(s, p.Full)
		images, errs := make([]image, len(all)), make([]error, len(all))
		pool.Run(len(all), func(k int) { images[k], errs[k] = all[k].write(dir) })
		err := safefile.Write(filepath.Join(dir, s.Name+".csv"), func(w io.Writer) error { return writeCurves(w, s) })
		if err := errors.Join(append(errs, err)...); err != nil {
			return err
		}
		sections = append(sections, section{s, images, s.Floor(study.Subopt)})
	}
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	return safefile.Write(filepath.Join(dir, "index.html"), func(w io.Writer) error {
		return page.Execute(w, map[string]any{"Page": p, "Sections": sections, "Tables": study.Tables(p.Studies...)})
	})
}

func (p panel) write(dir string) (image, error) {
	var svg bytes.Buffer
	if err := render(&svg, "svg", p.Chart); err != nil {
		return image{}, err
	}
	// As an image and not inline, so that nothing in it can act on the page.
	source := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))
	base := filepath.Join(dir, p.name)
	return image{fmt.Sprintf("%s: %s by %s", p.Title, p.YLabel, p.XLabel), source}, errors.Join(
		Save(base+".png", p.Chart),
		safefile.Write(base+".svg", func(w io.Writer) error { _, err := svg.WriteTo(w); return err }))
}

func writeCurves(w io.Writer, s *study.Study) error {
	text := []byte("step,t,objective,gap,primaldual,subopt,seconds\n")
	for _, run := range s.Runs {
		for _, r := range run.Trace {
			subopt := ""
			if value := r.Subopt(s.Optimum); value > s.Floor(study.Subopt) {
				subopt = strconv.FormatFloat(value, 'g', -1, 64)
			}
			text = fmt.Appendf(text, "%s,%d,%v,%v,%v,%s,%.3g\n", run.Step, r.T, r.Objective, r.Gap, r.PrimalDual, subopt, r.Elapsed.Seconds())
		}
	}
	_, err := w.Write(text)
	return err
}
