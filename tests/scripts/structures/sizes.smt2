(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(declare-const s Tree)
(declare-const t Tree)
(declare-const u Tree)
(declare-const k Int)
(check-sat-assuming ((= (dt.size t) (* 2 k))))
;> unsat
; There are two trees with five nodes.
(check-sat-assuming ((= 5 (dt.size s) (dt.size t)) (distinct s t) (= (left s) leaf)))
;> sat
(get-value (s t))
;> ((s (fork leaf (fork leaf leaf))) (t (fork (fork leaf leaf) leaf)))
(check-sat-assuming ((= (dt.size s) (dt.size t) (dt.size u)) (distinct s t u) (< (dt.size s) 7)))
;> unsat
; Measures are decided together, whatever they are called.
(define-fun-rec tips ((x Tree)) Int (match x ((leaf 1) ((fork a b) (+ (tips a) (tips b))))))
(check-sat-assuming ((distinct (dt.size t) (- (* 2 (tips t)) 1))))
;> unsat
(check-sat-assuming ((= (dt.size t) 10001)))
;> sat
(get-value ((tips t)))
;> (((tips t) 5001))
; Lists of Booleans of one length run out, and lists of integers do not.
(declare-datatype List (par (E) ((nil) (cons (head E) (tail (List E))))))
(define-fun three ((a (List Bool)) (b (List Bool)) (c (List Bool))) Bool
  (and (distinct a b c) (= 2 (dt.size a) (dt.size b) (dt.size c))))
(check-sat-assuming ((exists ((a (List Bool)) (b (List Bool)) (c (List Bool))) (three a b c))))
;> unsat
(declare-const p (List Int))
(declare-const q (List Int))
(declare-const r (List Int))
(check-sat-assuming ((distinct p q r) (= 2 (dt.size p) (dt.size q) (dt.size r))))
;> sat
; A numeral is known by its size, however large.
(declare-datatype Nat ((zero) (next (previous Nat))))
(declare-const m Nat)
(declare-const n Nat)
(check-sat-assuming ((distinct m n) (= (dt.size m) (dt.size n)) (> (dt.size m) 1000000000000)))
;> unsat
; A type that contains a list of itself counts the list's nodes too.
(declare-datatype Rose ((rose (label Int) (children (List Rose)))))
(check-sat)
;> sat
(eval (dt.size (rose 1 (cons (rose 2 (as nil (List Rose))) (as nil (List Rose))))))
;> 5
(assert (= 1 (dt.size 3)))
;> (error "line 46 column 15: in 'dt.size': argument 1 must be a datatype of finite trees, not Int")
