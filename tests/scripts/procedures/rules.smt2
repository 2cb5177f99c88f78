; z3's rules and queries: sat means that the relation is derived.
(declare-rel parent (Int Int))
(declare-rel elder (Int Int) interval_relation)
(declare-rel cycle ())
(declare-var a Int)
(declare-var b Int)
(declare-var c Int)
(define-fun younger () Bool (< b a))
(rule (parent 9 4) known)
(rule (=> (and (parent a b) younger) (elder a b)))
(rule (forall ((x Int)) (=> (and (elder a x) (elder x c)) (elder a c))))
(rule (=> (elder a a) cycle))
(query cycle)
;> unsat
(query elder :print-certificate true)
;> sat
;> ((step 1 (parent 9 4) :by (known))
;>  (step 2 (elder 9 4) :by (2) :from (1))
;>  (step 3 false :by (query) :from (2)))
(query (elder 9 2))
;> unsat
; A rule goes with its scope, even where declarations do not.
(set-option :global-declarations true)
(push)
(rule (parent 4 2))
(declare-rel late ())
(query (elder 9 2))
;> sat
(get-derivation)
;> ((step 1 (parent 4 2) :by (5))
;>  (step 2 (elder 4 2) :by (2) :from (1))
;>  (step 3 (parent 9 4) :by (known))
;>  (step 4 (elder 9 4) :by (2) :from (3))
;>  (step 5 (elder 9 2) :by (3) :from (2 4))
;>  (step 6 false :by (query) :from (5)))
(pop)
(query (elder 9 2))
;> unsat
(query late)
;> unsat
(push)
(rule (=> (parent a b) (< b a)))
;> (error "line 42 column 6: a rule must conclude a relation")
(query late)
;> unknown
(pop)
(query (not cycle))
;> (error "line 47 column 7: expected a relation")
(query missing)
;> (error "line 49 column 8: unknown symbol 'missing'")
(push)
(rule (=> (not cycle) late))
(query late)
;> unknown
(pop)
; After a refused rule, no relation is said to be out of reach.
(push)
(rule (=> (> (sin 1.0) 0.0) late))
;> (error "line 58 column 15: 'sin' needs the theory of transcendental functions, which is not supported")
(query late)
;> unknown
(pop)
(push)
(assert (> a 0))
(query cycle)
;> (error "line 65 column 2: a query is about the rules alone, so there may be no assertions")
(check-sat)
;> sat
(pop)
(reset-assertions)
(query late)
;> unsat
(reset)
; A macro as a head, and z3's bound after the name.
(declare-rel seen (Int))
(declare-var x Int)
(define-fun noticed ((y Int)) Bool (seen y))
(rule (noticed 9) first 3)
(query (noticed 9))
;> sat
(query (seen 8))
;> unsat
; A rule that a limit has stopped is not forgotten in silence.
(push)
(set-option :rlimit 1)
(rule (=> (> x 0) (seen (+ x 1))))
;> (error "line 86 column 6: stopped: the resource limit was reached")
(set-option :rlimit 10000000)
(query (seen 8))
;> unknown
(pop)
; Rules know nothing of symbolic widths.
(push)
(declare-const k Int)
(rule (forall ((w (_ BitVec k))) (=> (= w (bvnot w)) (seen 8))))
(query (seen 8))
;> unknown
(pop)
(declare-rel seen (Bool))
(query seen)
;> (error "line 100 column 8: several relations have this name: give its arguments")
