; Lemma 6.20.8 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec wrap-sorted ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (add d (mod i n) (wrap-sorted r n))))))
(define-fun-rec smaller ((i Int) (q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (< i j) (smaller i r))))))
(define-fun-rec sorted ((q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (smaller j r) (sorted r))))))
(define-fun-rec fits ((q Buffer) (i Int) (n Int)) Bool
  (forall ((j Int)) (=> (test j q) (and (<= i j) (< j (+ i n))))))
; Lemma 6.18.9
(assert (forall ((i Int) (j Int) (q Buffer) (d Datum) (e Datum))
  (=> (distinct i j) (= (add e i (add d j q)) (add d j (add e i q))))))
; Lemma 6.19.8
(assert (forall ((i Int) (q Buffer) (d Datum))
  (=> (sorted q) (= (add d i q) (add d i (remove i q))))))
; Lemma 6.20.1
(assert (forall ((n Int) (q Buffer))
  (=> (> n 0) (sorted (wrap-sorted q n)))))
; Lemma 6.20.6
(assert (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (wrap-sorted (remove k q) (* 2 n)) (remove (mod k (* 2 n)) (wrap-sorted q (* 2 n)))))))
; The lemma itself
(assert (not (forall ((i Int) (k Int) (n Int) (q Buffer) (d Datum))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (wrap-sorted (add d k q) (* 2 n)) (add d (mod k (* 2 n)) (wrap-sorted q (* 2 n))))))))
(check-sat)
