; flags: --rlimit=5000000
; An item in a disequality that has the same queue on both sides.
(declare-const q (Seq Int))
(define-fun turns ((x Int)) Bool (distinct (seq.++ q (seq.unit x)) (seq.++ (seq.unit 5) q)))
(get-qe (exists ((x Int)) (and (= (seq.unit x) q) (turns x))))
;> (and (> (seq.len q) 0) (not (= (seq.++ (seq.unit 5) (seq.extract q 0 (+ (- 1) (seq.len q)))) (seq.++ (seq.extract q 0 (+ (- 1) (seq.len q))) (seq.unit (seq.nth q (+ (- 1) (seq.len q))))))) (= (seq.extract q 1 (+ (- 1) (seq.len q))) (as seq.empty (Seq Int))))
; The inner quantifier holds for want of a constructor, whatever the selectors then give.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(declare-const t Tree)
(get-qe (exists ((x Tree)) (forall ((y Tree))
  (or (and ((_ is fork) x) (= (left x) y)) (distinct x (fork (fork t y) (fork y y)))))))
;> true
; A weightless constructor is the successor only at the weight of the leaf.
(declare-datatype Word ((end) (heavy (under Word)) (light (inside Word))))
(declare-kbo below ((heavy 1) (end 1) (light 0)))
(declare-const w Word)
(get-qe (exists ((x Word)) (and (below w x) (forall ((y Word)) (not (and (below x y) (below y (light x))))))))
;> (<= (+ ((_ dt.count heavy) ((_ kbo.next below) w)) ((_ dt.count end) ((_ kbo.next below) w))) 1)
(check-sat-assuming ((exists ((x Word))
  (and (below (heavy end) x) (forall ((y Word)) (not (and (below x y) (below y (light x)))))))))
;> unsat
; With two leaves of one weight, it is two successors there.
(declare-datatype Pair ((both (first Pair) (second Pair)) (low) (high) (lift (lifted Pair))))
(declare-kbo before ((both 1) (low 1) (high 1) (lift 0)))
(declare-const p Pair)
(define-fun follows ((x Pair) (y Pair)) Bool
  (and (before x y) (forall ((z Pair)) (not (and (before x z) (before z y))))))
(get-qe (exists ((x Pair)) (and (follows x (lift p)) (follows p x))))
;> (= (lift p) ((_ kbo.next before) ((_ kbo.next before) p)))
