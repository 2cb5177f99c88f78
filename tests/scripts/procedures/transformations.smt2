(declare-const i Int)
(declare-const j Int)
(declare-const p Bool)
(declare-sort U)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-fun f (U) U)
(push)
(assert (and (= (f a) b) (= a c) (= (* 2 i) (+ j j 4))))
(check-sat)
;> sat
(simplify (- i j))
;> (+ i (* (- 1) j))
(simplify (ite (= (f c) b) (- i j) 0) :context true)
;> 2
; The model is still there.
(eval (- i j))
;> 2
(pop)
(simplify (= a c) :context true)
;> (= a c)
(simplify (=> (and (= a b) (= b c)) (= c a)) :diagram true)
;> true
(simplify (and p (distinct a b)) :graphviz true)
;> digraph diagram {
;>   n0 [label="p"]; n0 -> n1; n0 -> n2 [style=dashed];
;>   n1 [label="(= b a)"]; n1 -> n2; n1 -> n3 [style=dashed];
;>   n2 [label="false", shape=box];
;>   n3 [label="true", shape=box];
;> }
(simplify (< i j) :diagram true)
;> unsupported
(simplify p :context maybe)
;> (error "line 34 column 22: expected true or false, found 'maybe'")
(get-qe (exists ((k Int)) (= i (* 2 k))))
;> (= (* 2 (div i 2)) i)
(get-qe (forall ((k Int)) (=> (> k i) (> k j))))
;> (> (+ 1 i) j)
(get-qe (forall ((x U)) (= (f x) a)))
;> unsupported
(get-qe i)
;> (error "line 42 column 9: expected a term of sort Bool, found Int")
; An unguarded selector has no end of cases.
(declare-datatype Nat ((zero) (succ (pred Nat))))
(get-qe (forall ((u Nat)) (exists ((v Nat)) (= u (pred (ite p v u))))))
;> unsupported
