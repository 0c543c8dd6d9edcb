package frame

// Spelling returns the text of a cell of column j or, if only that is known, the one that an earlier release read there.
func (t *Typed) Spelling(j int, text string, known func(text string) bool) string {
	if t.Former == nil {
		return text
	}
	if former, ok := t.Former(j, text); ok && !known(text) && known(former) {
		return former
	}
	return text
}

// Respell makes the cells of each column take the Spelling that is known for it, until undo is called.
func (t *Typed) Respell(known map[int]func(text string) bool) (undo func()) {
	decode := t.Decode
	if t.Former == nil {
		return func() {}
	}
	use := func(decoder func(int, func(*Chunk) bool) error) {
		clear(t.columns)
		t.Decode, t.loaded = decoder, 0
	}
	use(func(j int, visit func(*Chunk) bool) error {
		var texts []string
		return decode(j, func(c *Chunk) bool {
			if known[j] == nil {
				return visit(c)
			}
			for _, text := range c.Texts[len(texts):] {
				texts = append(texts, t.Spelling(j, text, known[j]))
			}
			return visit(&Chunk{c.Values, c.Codes, texts, c.Single})
		})
	})
	return func() { use(decode) }
}
