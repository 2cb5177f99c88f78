; flags: --z3
(set-option :model.v2 true)
(set-option :pp.bv_literals false)
(check-sat)
;> sat
(get-model)
;> ""
(declare-sort Ref 0)
(declare-datatype Option (par (T) ((none) (some (content T)))))
(declare-const |this#1| Ref)
(declare-const |say "hi"| Real)
(declare-const flags (_ BitVec 12))
(declare-const nothing (Option Int))
(declare-const boxed (Option (Array Int Int)))
(declare-const k!0 (Array Int Int))
(declare-const shifted (Array Int Int))
(declare-fun age (Ref Bool) Int)
(assert (= (* 4 |say "hi"|) (- 3)))
(assert (= flags #x101))
(assert (= nothing (as none (Option Int))))
(assert (= k!0 (store ((as const (Array Int Int)) 7) 1 (- 2))))
(assert (= boxed (some k!0)))
(assert (= shifted (lambda ((i Int)) (+ i 1))))
(assert (and (= (age |this#1| false) 0) (= (age |this#1| true) 40)))
(check-sat)
;> sat
(get-model)
;> "this#1 -> Ref!val!0
;> say \"hi\" -> (- (/ 3.0 4.0))
;> flags -> (_ bv257 12)
;> nothing -> none
;> boxed -> (some (_ as-array k!0!))
;> k!0 -> (_ as-array k!0!)
;> shifted -> (_ as-array k!1)
;> age -> {
;>   Ref!val!0 false -> 0
;>   Ref!val!0 true -> 40
;>   else -> 0
;> }
;> k!0! -> {
;>   1 -> (- 2)
;>   else -> 7
;> }
;> k!1 -> {
;>   (+ (:var 0) 1)
;> }"
; Other values can still be read back.
(get-value (|this#1| flags))
;> ((|this#1| (as @Ref_0 Ref)) (flags (_ bv257 12)))
(reset)
(declare-fun second (Int Int) Int)
(assert (forall ((a Int) (b Int)) (= (second a b) b)))
(check-sat)
;> sat
(get-model)
;> "second -> {
;>   (:var 1)
;> }"
