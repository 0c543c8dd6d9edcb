package fitting

// Mendable is an error that some flags of the command would settle.
type Mendable struct {
	Err   error
	Flags []string
}

func (m *Mendable) Error() string { return m.Err.Error() }
func (m *Mendable) Unwrap() error { return m.Err }
