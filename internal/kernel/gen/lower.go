package main

import (
	"fmt"
	"strings"
)

// Go writes the operands of both architectures in one order: op m, n, d sets d = n op m.

// encodings are those of the instructions that Go's assembler lacks, with 0 for each register.
var encodings = map[string]uint32{
	"fadd.2d": 0x4e60d400, "fsub.2d": 0x4ee0d400, "fmul.2d": 0x6e60dc00, "fdiv.2d": 0x6e60fc00, "faddp.2d": 0x6e60d400, "fcmgt.2d": 0x6ee0e400,
	"fadd.4s": 0x4e20d400, "fmul.4s": 0x6e20dc00,
	"fneg.2d": 0x6ee0f800, "fcvtl.2d": 0x0e617800, "fcvtl2.2d": 0x4e617800, "fcvtn.2s": 0x0e616800, "fcvtn2.4s": 0x4e616800,
}

// twins names the instructions that act on each half as one of NEON does.
var twins = map[string]string{
	"VADDPD": "fadd.2d", "VSUBPD": "fsub.2d", "VMULPD": "fmul.2d", "VDIVPD": "fdiv.2d", "VHADDPD": "faddp.2d", "VADDPS": "fadd.4s", "VMULPS": "fmul.4s",
	"VFMADD231PD": "VFMLA.D2", "VFNMADD231PD": "VFMLS.D2", "VFMADD231PS": "VFMLA.S4",
	"VANDPD": "VAND.B16", "VORPD": "VORR.B16", "VXORPD": "VEOR.B16", "VPADDQ": "VADD.D2",
	"VUNPCKLPD": "VZIP1.D2", "VUNPCKHPD": "VZIP2.D2", "VUNPCKLPS": "VZIP1.S4", "VUNPCKHPS": "VZIP2.S4",
}

// op emits an instruction on two inputs, under a name from encodings or as Go spells it.
func (a *arm) op(name string, m, n, d int) {
	if code, ok := encodings[name]; ok {
		a.emit("WORD $%#08x // %s v%d, v%d, v%d", code|uint32(m<<16|n<<5|d), name, d, n, m)
		return
	}
	name, lanes, _ := strings.Cut(name, ".")
	a.emit("%s V%d.%s, V%d.%[3]s, V%[5]d.%[3]s", name, m, lanes, n, d)
}

func (a *arm) unary(name string, n, d int) {
	a.emit("WORD $%#08x // %s v%d, v%d", encodings[name]|uint32(n<<5|d), name, d, n)
}

func (a *arm) move(from, to int) {
	if from != to {
		a.emit("VMOV V%d.B16, V%d.B16", from, to)
	}
}

// pick sets d to yes where the mask is set, and else to no. It may overwrite the mask.
func (a *arm) pick(mask, yes, no, d int) {
	switch d {
	case no:
		a.op("VBIT.B16", mask, yes, d)
	case yes:
		a.op("VBIF.B16", mask, no, d)
	default:
		a.op("VBSL.B16", no, yes, mask)
		a.move(mask, d)
	}
}

// lower emits what an instruction of amd64 does, as far as the kernels use it.
func (a *arm) lower(name string, o []string) {
	switch {
	case name[0] != 'V':
		a.lowerInteger(name, o)
	case twins[name] != "":
		a.halves(o, func(v []int) { a.op(twins[name], v[0], v[1], v[2]) })
	case strings.Contains(name, "MOV") || strings.Contains(name, "BROADCAST"):
		a.lowerMove(name, o)
	default:
		a.lowerArithmetic(name, o)
	}
}

func unknown(name string, operands []string) string {
	return fmt.Sprintf("lower.go needs a rule for %s %s", name, strings.Join(operands, ", "))
}

func (a *arm) lowerInteger(name string, o []string) {
	switch name {
	case "RET":
		a.emit("RET")
	case "JMP":
		a.emit("B %s", o[0])
	case "JEQ", "JNE", "JLT", "JLE", "JGT", "JGE":
		a.emit("B%s %s", name[1:], o[0])
	case "ADDQ", "SUBQ", "XORQ", "SHLQ", "IMULQ":
		// Of these, only a subtraction has its flags read.
		twin := map[string]string{"ADDQ": "ADD", "SUBQ": "SUBS", "XORQ": "EOR", "SHLQ": "LSL", "IMULQ": "MUL"}[name]
		a.emit("%s %s, %s, %[3]s", twin, general(o[0]), general(o[1]))
	case "IMUL3Q":
		a.emit("MOVD %s, %s", general(o[0]), spareRegister)
		a.emit("MUL %s, %s, %s", spareRegister, general(o[1]), general(o[2]))
	case "INCQ":
		a.emit("ADD $1, %s", general(o[0]))
	case "NEGQ":
		a.emit("NEG %s, %[1]s", general(o[0]))
	case "CMPQ":
		a.emit("CMP %s, %s", general(o[1]), general(o[0]))
	case "TESTL":
		a.emit("TSTW %s, %s", general(o[0]), general(o[1]))
	case "LEAQ":
		base, offset := a.locate(o[0])
		a.emit("ADD $%d, %s, %s", offset, base, general(o[1]))
	case "MOVQ", "MOVL":
		form := func(operand string) string {
			if inMemory(operand) {
				return a.address(operand)
			}
			return general(operand)
		}
		a.emit("%s %s, %s", map[string]string{"MOVQ": "MOVD", "MOVL": "MOVWU"}[name], form(o[0]), form(o[1]))
	case "PREFETCHT0":
		a.emit("PRFM %s, PLDL1KEEP", a.address(o[0]))
	default:
		panic(unknown(name, o))
	}
}

func (a *arm) lowerMove(name string, o []string) {
	from, to := o[0], o[len(o)-1]
	switch all := name == "VMOVUPD" || name == "VMOVUPS"; {
	case all && inMemory(from) && to[0] == 'Y':
		a.emit("FLDPQ %s, (F%d, F%d)", a.address(from), a.vector(to), a.vector(to)+1)
	case all && inMemory(to) && from[0] == 'Y':
		a.emit("FSTPQ (F%d, F%d), %s", a.vector(from), a.vector(from)+1, a.address(to))
	case all && inMemory(to):
		a.emit("FMOVQ F%d, %s", a.vector(from), a.address(to))
	case all && !inMemory(from):
		a.halves(o, func(v []int) { a.move(v[0], v[1]) })
	case name == "VMOVSD" && inMemory(from):
		a.emit("FMOVD %s, F%d", a.address(from), a.vector(to))
	case name == "VMOVSD":
		a.emit("FMOVD F%d, %s", a.vector(from), a.address(to))
	case name == "VMOVHPD" && inMemory(to):
		a.storeHigh(a.vector(from), a.address(to))
	case name == "VMOVHPD":
		a.move(a.vector(o[1]), a.vector(to))
		a.loadHigh(a.address(from), a.vector(to))
	case name == "VMASKMOVPD":
		a.moveMasked(from, a.vector(o[1]), to)
	case name == "VMOVMSKPD":
		// The kernels ask only whether any lane is set.
		a.op("VORR.B16", a.vector(from), a.vector(from)+1, spare)
		a.emit("VMOV V%d.D[0], %s", spare, spareRegister)
		a.emit("VMOV V%d.D[1], %s", spare, general(to))
		a.emit("ORR %s, %s", spareRegister, general(to))
	case name == "VBROADCASTSD":
		a.broadcast(from, a.vector(to), "D", "D2")
	case name == "VBROADCASTSS":
		a.broadcast(from, a.vector(to), "S", "S4")
	default:
		panic(unknown(name, o))
	}
}

func (a *arm) loadHigh(address string, d int) {
	a.emit("FMOVD %s, F%d", address, loaded)
	a.emit("VMOV V%d.D[0], V%d.D[1]", loaded, d)
}

func (a *arm) storeHigh(n int, address string) {
	a.emit("VDUP V%d.D[1], V%d.D2", n, loaded)
	a.emit("FMOVD F%d, %s", loaded, address)
}

// scalar returns the register whose first lane has an operand, and loads one that is in memory. The size is S or D.
func (a *arm) scalar(operand, size string) int {
	if !inMemory(operand) {
		return a.vector(operand)
	}
	a.emit("FMOV%s %s, F%d", size, a.address(operand), loaded)
	return loaded
}

func (a *arm) broadcast(from string, d int, size, lanes string) {
	a.emit("VDUP V%d.%s[0], V%d.%s", a.scalar(from, size), size, d, lanes)
	a.move(d, d+1)
}

// moveMasked loads or stores the end of a vector. Its mask is one of firstLanes, and so of one to three lanes.
func (a *arm) moveMasked(from string, mask int, to string) {
	memory, done := from, label("masked")
	if inMemory(to) {
		memory = to
	} else {
		a.op("VEOR.B16", spare+1, spare+1, spare+1)
	}
	base, offset := a.locate(memory)
	for lane := range 3 {
		if lane > 0 {
			a.emit("VMOV V%d.D[%d], %s", mask+lane/2, lane%2, spareRegister)
			a.emit("CBZ %s, %s", spareRegister, done)
		}
		switch address := fmt.Sprintf("%d(%s)", offset+8*lane, base); {
		case memory == from && lane == 1:
			a.loadHigh(address, spare)
		case memory == from:
			a.emit("FMOVD %s, F%d", address, spare+lane/2)
		case lane == 1:
			a.storeHigh(a.vector(from), address)
		default:
			a.emit("FMOVD F%d, %s", a.vector(from)+lane/2, address)
		}
	}
	a.WriteString(done + ":\n")
	if memory == from {
		a.move(spare, a.vector(to))
		a.move(spare+1, a.vector(to)+1)
	}
}

func (a *arm) lowerArithmetic(name string, o []string) {
	// A constant that chooses among an instruction's forms counts as part of its name.
	if strings.HasPrefix(o[0], "$") && !strings.HasPrefix(name, "VPS") {
		name, o = name+" "+o[0], o[1:]
	}
	switch name {
	case "VZEROUPPER":
	case "VPSLLQ", "VPSRLQ":
		shift := map[string]string{"VPSLLQ": "VSHL", "VPSRLQ": "VUSHR"}[name]
		a.halves(o[1:], func(v []int) { a.emit("%s %s, V%d.D2, V%d.D2", shift, general(o[0]), v[0], v[1]) })
	case "VCMPPD $0x01":
		a.halves(o, func(v []int) { a.op("fcmgt.2d", v[1], v[0], v[2]) })
	case "VMAXPD":
		// NEON's own maximum and minimum treat a NaN otherwise.
		a.halves(o, func(v []int) { a.op("fcmgt.2d", v[0], v[1], spare); a.pick(spare, v[1], v[0], v[2]) })
	case "VMINPD":
		a.halves(o, func(v []int) { a.op("fcmgt.2d", v[1], v[0], spare); a.pick(spare, v[1], v[0], v[2]) })
	case "VBLENDVPD":
		if o[0] != o[3] {
			panic(unknown(name, o))
		}
		a.halves(o, func(v []int) { a.pick(v[0], v[1], v[2], v[3]) })
	case "VFMADD213PD":
		a.halves(o, func(v []int) { a.move(v[0], spare); a.op("VFMLA.D2", v[1], v[2], spare); a.move(spare, v[2]) })
	case "VFMSUB213PD":
		a.halves(o, func(v []int) {
			a.unary("fneg.2d", v[0], spare)
			a.op("VFMLA.D2", v[1], v[2], spare)
			a.move(spare, v[2])
		})
	case "VMULSD":
		a.emit("FMULD F%d, F%d, F%d", a.scalar(o[0], "D"), a.vector(o[1]), a.vector(o[2]))
	case "VFMADD231SD":
		a.emit("FMADDD F%d, F%d, F%d, F%[2]d", a.scalar(o[0], "D"), a.vector(o[2]), a.vector(o[1]))
	case "VCVTPS2PD":
		a.unary("fcvtl2.2d", a.vector(o[0]), a.vector(o[1])+1)
		a.unary("fcvtl.2d", a.vector(o[0]), a.vector(o[1]))
	case "VCVTPD2PSY":
		a.unary("fcvtn.2s", a.vector(o[0]), a.vector(o[1]))
		a.unary("fcvtn2.4s", a.vector(o[0])+1, a.vector(o[1]))
	case "VEXTRACTF128 $0x01":
		a.move(a.vector(o[0])+1, a.vector(o[1]))
	case "VINSERTF128 $0x01":
		a.join(a.vector(o[1]), a.vector(o[0]), a.vector(o[2]))
	case "VBLENDPD $0x0c":
		a.join(a.vector(o[1]), a.vector(o[0])+1, a.vector(o[2]))
	case "VPERM2F128 $0x21":
		a.join(a.vector(o[1])+1, a.vector(o[0]), a.vector(o[2]))
	default:
		panic(unknown(name, o))
	}
}

// join makes the pair at d of two halves.
func (a *arm) join(low, high, d int) {
	if high == d {
		a.move(high, spare)
		high = spare
	}
	a.move(low, d)
	a.move(high, d+1)
}
