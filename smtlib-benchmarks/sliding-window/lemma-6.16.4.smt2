; Lemma 6.16.4 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec wrap ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (inb d (mod i n) (wrap r n))))))
(define-fun-rec next-empty ((i Int) (q Buffer)) Int
  (ite (test i q) (next-empty (+ i 1) q) i))
(define-fun-rec next-empty-mod ((i Int) (q Buffer) (n Int)) Int
  (ite (< (next-empty (mod i n) q) n) (next-empty (mod i n) q)
       (ite (< (next-empty 0 q) n) (next-empty 0 q) n)))
(define-fun-rec fits ((q Buffer) (i Int) (n Int)) Bool
  (forall ((j Int)) (=> (test j q) (and (<= i j) (< j (+ i n))))))
; Lemma 6.16.1
(assert (forall ((i Int) (n Int) (q Buffer))
  (=> (> n 0)
      (= (next-empty-mod i q n)
         (ite (test (mod i n) q) (next-empty-mod (mod (+ i 1) n) q n) (mod i n))))))
; Lemma 6.16.2
(assert (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (test k q) (test (mod k (* 2 n)) (wrap q (* 2 n)))))))
; The lemma itself
(assert (not (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (mod (next-empty k q) (* 2 n))
         (next-empty-mod (mod k (* 2 n)) (wrap q (* 2 n)) (* 2 n)))))))
(check-sat)
