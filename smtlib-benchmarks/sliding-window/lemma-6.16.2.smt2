; Lemma 6.16.2 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec wrap ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (inb d (mod i n) (wrap r n))))))
(define-fun-rec fits ((q Buffer) (i Int) (n Int)) Bool
  (forall ((j Int)) (=> (test j q) (and (<= i j) (< j (+ i n))))))
(assert (not (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (test k q) (test (mod k (* 2 n)) (wrap q (* 2 n))))))))
(check-sat)
