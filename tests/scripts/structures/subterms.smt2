; A chain whose sort has two kinds of parent does not contain every shorter chain.
(declare-datatype Path (par (P) ((stop) (step (next (Path P))) (back (up P)))))
(declare-datatype Loop ((loop (body (Path Loop)))) :subterm within)
(declare-const w Loop)
(check-sat-assuming ((= (dt.size w) 3) (not (within (loop (as stop (Path Loop))) w))))
;> sat
(eval w)
;> (loop (step (as stop (Path Loop))))
; Numerals are totally ordered, lists only by their tails.
(declare-datatype Nat ((zero) (succ (pred Nat))) :subterm le)
(declare-datatype Bits ((end) (bit (value Bool) (rest Bits))) :subterm ends)
(declare-const m Nat)
(declare-const n Nat)
(declare-const p Bits)
(declare-const q Bits)
(check-sat-assuming ((not (le m n)) (not (le n m))))
;> unsat
(check-sat-assuming ((not (ends p q)) (not (ends q p))))
;> sat
(check-sat-assuming ((ends p q) (distinct p q) (not (ends (bit true p) q)) (not (ends (bit false p) q))))
;> unsat
; Subterms that lie apart need room, however large they are.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))) :subterm in)
(declare-const a Tree)
(declare-const b Tree)
(declare-const c Tree)
(assert (and (in a c) (in b c) (not (in a b)) (not (in b a))))
(check-sat-assuming ((<= (dt.size c) (+ (dt.size a) (dt.size b)))))
;> unsat
(check-sat-assuming ((= (dt.size a) 101) (= (dt.size b) 201) (= (dt.size c) 1001)))
;> sat
(assert (in a m))
;> (error "line 32 column 10: in 'in': argument 2 has the wrong sort: expected Tree, found Nat")
